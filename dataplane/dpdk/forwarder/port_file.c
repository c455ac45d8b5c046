// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dataplane/dpdk/forwarder/port_file.h"

#define BLANKS " \t\r\n"

/* Adds the line's port, if it has one. Returns what is wrong with it, or NULL. */
static const char *parse(char *text, struct port_line *lines, int *count, int most)
{
	const char *name, *device;
	char *rest;

	text[strcspn(text, "#")] = '\0';
	name = strtok_r(text, BLANKS, &rest);
	if (!name)
		return NULL;
	device = strtok_r(NULL, BLANKS, &rest);
	if (!device || strtok_r(NULL, BLANKS, &rest))
		return "a line is NAME DEVICE[,ARGUMENT...]";
	if (strlen(name) >= sizeof(lines->name) || strpbrk(name, "/:%"))
		return "no interface can have this name";
	if (strlen(device) >= sizeof(lines->device))
		return "the device's arguments are too long";
	if (*count == most)
		return "there are too many ports";
	for (int i = 0; i < *count; i++)
		if (!strcmp(lines[i].name, name))
			return "an earlier line has this name";

	snprintf(lines[*count].name, sizeof(lines->name), "%s", name);
	snprintf(lines[*count].device, sizeof(lines->device), "%s", device);
	++*count;
	return NULL;
}

int port_file_read(const char *path, struct port_line *lines, int most)
{
	FILE *file = fopen(path, "re");
	const char *problem = NULL;
	int count = 0, number = 0;
	char *text = NULL;
	size_t room = 0;

	if (!file) {
		warn("cannot read %s", path);
		return -1;
	}
	for (; !problem && getline(&text, &room, file) >= 0; number++)
		problem = parse(text, lines, &count, most);
	if (!problem && ferror(file))
		problem = "it cannot be read";
	if (problem)
		warnx("%s:%d: %s", path, number, problem);
	free(text);
	fclose(file);
	return problem ? -1 : count;
}

uint32_t port_line_interface(const struct port_line *line)
{
	const char *argument = strstr(line->device, ",iface=");
	char name[IF_NAMESIZE];

	return argument && sscanf(argument, ",iface=%15[^,]", name) == 1 ? if_nametoindex(name) : 0;
}
