CFLAGS ?= -std=c99 -O2 -Wall -Wextra

node: node.c
