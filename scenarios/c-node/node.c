// The counter scheme as a program: wait a random time, and relay unless enough copies were heard meanwhile.
//
//     ./node [THRESHOLD [WINDOW]]
//
// Each line of input is an event, and each line of output is the list of actions that answers it.
#define _POSIX_C_SOURCE 200809L
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEADER 15             // bytes before the payload, as in the built-in schemes; here they are all zero
#define SLOT_SYMBOLS 250      // a slot, the unit of the waits, is about one frame on a physical radio
#define IDEAL_SLOT 10000000   // nanoseconds, on the slotted radio, which has no symbols

struct message {
    long size;    // of its frame, in bytes
    int copies;   // heard so far
    int waiting;  // whether a relay is planned
};

static int threshold = 3;  // copies that cancel a relay, the first included
static int window = 64;    // a relay waits a random number of slots below this
static long long slot;     // in nanoseconds
static uint64_t state;     // of the random numbers

static uint32_t next_random(void) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 32);
}

// What the node knows of a message. The table grows as needed.
static struct message *find(long number) {
    static struct message *table;
    static long length;
    if (number >= length) {
        long longer = 2 * number + 1;
        if (!(table = realloc(table, longer * sizeof *table))) abort();
        memset(table + length, 0, (longer - length) * sizeof *table);
        length = longer;
    }
    return &table[number];
}

static void transmit(long number) {
    printf("{\"send\":\"%0*d\",\"message\":%ld}", (int)(2 * find(number)->size), 0, number);
}

static void on_broadcast(long number, long payload) {
    *find(number) = (struct message){.size = HEADER + payload, .copies = 1};
    transmit(number);
}

static void on_frame(long number, long size) {
    struct message *message = find(number);
    message->copies++;
    if (message->copies == 1) {
        long long wait = next_random() % window * slot;
        message->size = size;
        message->waiting = 1;
        printf("{\"timer\":%ld,\"after\":%lld,\"message\":%ld},", number, wait, number);
        printf("{\"log\":\"scheduled\",\"message\":%ld,\"wait_seconds\":%.9f}", number, wait / 1e9);
    } else if (message->waiting && message->copies == threshold) {
        message->waiting = 0;
        printf("{\"cancel\":%ld},", number);
        printf("{\"log\":\"retired\",\"message\":%ld,\"reason\":\"it heard enough copies\"}", number);
    }
}

static void on_timer(long number) {
    find(number)->waiting = 0;
    transmit(number);
}

// The text after a key. Events have no spaces and no key twice, so a search does instead of a JSON parser.
static const char *field(const char *event, const char *key) {
    char pattern[32];
    int length = snprintf(pattern, sizeof pattern, "\"%s\":", key);
    const char *found = strstr(event, pattern);
    if (!found) {
        fprintf(stderr, "the event has no %s\n", key);
        exit(1);
    }
    return found + length;
}

int main(int argc, char **argv) {
    if (argc > 1) threshold = atoi(argv[1]);
    if (argc > 2) window = atoi(argv[2]);
    if (argc > 3 || threshold < 2 || window < 1) {
        fprintf(stderr, "usage: node [THRESHOLD [WINDOW]], at least 2 and 1\n");
        return 2;
    }
    char *event = NULL;
    size_t capacity = 0;
    while (getline(&event, &capacity, stdin) > 0) {
        printf("[");
        if (strstr(event, "\"event\":\"start\"")) {
            double symbol = atof(field(event, "symbol"));
            slot = symbol > 0 ? (long long)(SLOT_SYMBOLS * symbol * 1e9 + 0.5) : IDEAL_SLOT;
            state = strtoull(field(event, "seed"), NULL, 10);
        } else if (strstr(event, "\"event\":\"broadcast\"")) {
            on_broadcast(atol(field(event, "message")), atol(field(event, "size")));
        } else if (strstr(event, "\"event\":\"frame\"")) {
            on_frame(atol(field(event, "message")), (long)strcspn(field(event, "bytes") + 1, "\"") / 2);
        } else if (strstr(event, "\"event\":\"timer\"")) {
            on_timer(atol(field(event, "id")));
        }
        printf("]\n");
        fflush(stdout);
    }
    free(event);
    return 0;
}
