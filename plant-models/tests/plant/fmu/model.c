/* A small co-simulation FMU for tests; compile it with -DFMI=2 or -DFMI=3.
 * x lags gain * u with a time constant of 0.5 s. From 0.05 s on, `mishap` picks a way to misbehave. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#define API __declspec(dllexport)
#else
#define API
#endif

enum { U, X, GAIN, DER, VECTOR, TWICE, MISHAP, STEPS, SECRET, ENABLE, HIGH, LABEL, LETTERS, SMALL, HALF };
enum { NONE, CRASH, HANG, FAIL, NOT_A_NUMBER, CHATTER, END, EXIT };

#if FMI == 2
typedef int Flag;
typedef void (*Log)(void *, const char *, int, const char *, const char *, ...);
#define NAME(name) fmi2##name
#define COUNT
#else
typedef bool Flag;
typedef void (*Log)(void *, int, const char *, const char *);
#define NAME(name) fmi3##name
#define COUNT , size_t count
#endif

#ifdef NEEDS_LIBRARY
int absent(void);
API int use_absent(void) { return absent(); }
#endif

/* Globals, as in the FMUs that allow one instance per process. */
static double value[16], vector[3];
static Log logger;
static char label[512];
static bool taken;

static void *create(const char *resources, Log log) {
    char path[4096];
    FILE *file;
    snprintf(path, sizeof path, "%s/secret.txt", resources);
    if (taken || !(file = fopen(path, "r"))) return NULL;
    value[SECRET] = fgetc(file);
    fclose(file);
    value[GAIN] = 2, value[ENABLE] = 1, vector[0] = 1, vector[1] = 2, vector[2] = 3;
    logger = log, taken = true;
    return value;
}

static double get(unsigned reference) {
    switch (reference) {
    case DER: return (value[GAIN] * value[U] - value[X]) / 0.5;
    case HIGH: return value[X] > 1;
    case LETTERS: return (double)strlen(label);
    case HALF: return value[SMALL] / 2;
    default: return value[reference];
    }
}

static int step(double time, double length) {
    if (value[ENABLE]) value[X] += get(DER) * 0.5 * (1 - exp(-length / 0.5));
    value[STEPS]++;
    switch (time < 0.05 ? NONE : (int)value[MISHAP]) {
    case CRASH: fputs("about to crash\n", stderr); abort();
    case HANG: for (;;) *(volatile double *)value = 0;
    case NOT_A_NUMBER: value[X] = NAN; break;
    case EXIT: exit(0);
    case CHATTER:
        for (int line = 0; line < 2000; line++) puts("x=9 \033[2J"), fputs("noise\n", stderr);
        break;
    case FAIL:
#if FMI == 2
        logger(NULL, "model", 3, "error", "pressure is %d %s", 42, "bar");
#else
        logger(NULL, 3, "error", "pressure is 42 bar");
#endif
        return 3;
    }
    return 0;
}

#define ACCESS(name, type) \
    API int NAME(Get##name)(void *c, const unsigned *r, size_t n, type *v COUNT) { \
        for (size_t i = 0; i < n; i++) \
            if (r[i] == TWICE) for (int k = 0; k < 3; k++) *v++ = (type)(2 * vector[k]); \
            else *v++ = (type)get(r[i]); \
        return 0; \
    } \
    API int NAME(Set##name)(void *c, const unsigned *r, size_t n, const type *v COUNT) { \
        for (size_t i = 0; i < n; i++) \
            if (r[i] == VECTOR) for (int k = 0; k < 3; k++) vector[k] = *v++; \
            else value[r[i]] = *v++; \
        return 0; \
    }

/* Stands in for the rest of the interface, for importers that insist on all of it. */
API void unused(void) { abort(); }

ACCESS(Boolean, Flag)

API int NAME(SetString)(void *c, const unsigned *r, size_t n, const char *const *v COUNT) {
    snprintf(label, sizeof label, "%s", *v);
    return 0;
}

API int NAME(ExitInitializationMode)(void *c) { return 0; }
API int NAME(Terminate)(void *c) { return 0; }

/* A label that is a path receives the proof of an orderly end. */
API void NAME(FreeInstance)(void *c) {
    FILE *file = strstr(label, ".freed") ? fopen(label, "w") : NULL;
    if (file) fclose(file);
    taken = false;
}

#if FMI == 2
ACCESS(Real, double)
ACCESS(Integer, int)
API void *fmi2Instantiate(const char *name, int type, const char *guid, const char *uri, const Log *callbacks) {
    size_t scheme = strlen(uri[9] == ':' ? "file:///" : "file://");
    return type == 1 && !strcmp(guid, "{1}") ? create(uri + scheme, *callbacks) : NULL;
}
API int fmi2SetupExperiment(void *c) { return 0; }
API int fmi2EnterInitializationMode(void *c) { return 0; }
API int fmi2DoStep(void *c, double time, double length) {
    return value[MISHAP] == END && time >= 0.05 ? 2 : step(time, length);
}
#else
ACCESS(Float64, double)
ACCESS(Float32, float)
ACCESS(Int32, int32_t)
ACCESS(Int8, int8_t)
API void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible,
    bool logging, bool events, bool early, const unsigned *needed, size_t count, void *environment, Log log) {
    return strcmp(token, "{1}") ? NULL : create(resources, log);
}
API int fmi3EnterInitializationMode(void *c) { return 0; }
API int fmi3DoStep(void *c, double time, double length, bool final, bool *event, bool *end, bool *early, double *at) {
    *event = *early = false, *at = time + length, *end = value[MISHAP] == END && time >= 0.05;
    return step(time, length);
}
#endif
