#include <stdarg.h>
#include <stdio.h>

/* FMI 2.0's logger. Warnings and errors go to standard error, whose tail the parent keeps. */
void dryrig_fmi2_log(void *environment, const char *instance, int status, const char *category,
                     const char *format, ...) {
    va_list arguments;
    (void)environment;
    (void)instance;
    (void)category;
    if (status == 0 || !format) return;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    fflush(stderr);
}
