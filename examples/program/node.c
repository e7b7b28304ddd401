/* Adapt-then-combine diffusion as a diffnet node. See docs/own-program.md.
   It needs no JSON library, since diffnet's lines have no spaces and their keys come in a fixed order.
   It does not handle a node's name that has a quotation mark in it. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Reads a line, and returns what follows a key in it. The program ends when its input does. */
static char *read_from(char **line, size_t *room, const char *key) {
    if (getline(line, room, stdin) < 0) exit(0);
    return strstr(*line, key) + strlen(key);
}

/* Reads m numbers from a text that begins with "[", and returns what follows the "]". */
static char *read_vector(char *text, double *v, int m) {
    for (int i = 0; i < m; i++) v[i] = strtod(text + 1, &text);
    return text + 1;
}

static void say(const char *key, const double *v, int m) {
    printf("{\"%s\": ", key);
    for (int i = 0; i < m; i++) printf("%c%.17g", i ? ',' : '[', v[i]); /* 17 digits keep every bit */
    printf("]}\n");
    fflush(stdout);
}

int main(void) {
    char *now = NULL, *line = NULL;
    size_t now_room = 0, room = 0;
    int m = atoi(read_from(&line, &room, "\"dimension\":"));
    double w[m], psi[m], theirs[m];
    read_vector(strstr(line, "\"initial\":") + strlen("\"initial\":"), w, m);
    for (;;) {
        double step = atof(read_from(&now, &now_room, "\"step\":"));
        char *weights = strchr(strstr(now, "\"weights\":"), '{');
        say("gradient", w, m);
        read_vector(read_from(&line, &room, "\"gradient\":"), psi, m);
        for (int i = 0; i < m; i++) w[i] = psi[i] = w[i] - step * psi[i];
        say("send", psi, m);
        /* Each entry is "name":[...], after a "{" or a ",". */
        for (char *entry = read_from(&line, &room, "\"heard\":"); entry[1] == '"';) {
            char *name = entry + 1, *list = strchr(name + 1, '"') + 2;
            entry = read_vector(list, theirs, m);
            *list = '\0';
            double weight = atof(strstr(weights, name) + strlen(name));
            for (int i = 0; i < m; i++) w[i] += weight * (theirs[i] - psi[i]);
        }
        say("estimate", w, m);
    }
}
