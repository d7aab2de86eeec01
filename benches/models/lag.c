/* An FMI 2.0 co-simulation FMU in which x lags u by one second. */
#include <stddef.h>

enum { U, X };
enum { OK = 0, ERROR = 3 };

static double value[2];

void *fmi2Instantiate(void) { return value; }
void fmi2FreeInstance(void) {}

int fmi2GetReal(void *self, const unsigned *references, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) values[i] = value[references[i]];
    return OK;
}

int fmi2SetReal(void *self, const unsigned *references, size_t count, const double *values) {
    for (size_t i = 0; i < count; i++) value[references[i]] = values[i];
    return OK;
}

int fmi2DoStep(void *self, double time, double length) {
    value[X] += (value[U] - value[X]) * length;
    return OK;
}

#define ACCEPT(name) int fmi2##name(void) { return OK; }
ACCEPT(SetupExperiment) ACCEPT(EnterInitializationMode) ACCEPT(ExitInitializationMode) ACCEPT(Terminate)

/* FMPy loads the whole interface, though it calls none of these. */
#define REFUSE(name) int fmi2##name(void) { return ERROR; }
REFUSE(GetTypesPlatform) REFUSE(GetVersion) REFUSE(SetDebugLogging) REFUSE(Reset)
REFUSE(GetInteger) REFUSE(GetBoolean) REFUSE(GetString) REFUSE(SetInteger) REFUSE(SetBoolean) REFUSE(SetString)
REFUSE(GetFMUstate) REFUSE(SetFMUstate) REFUSE(FreeFMUstate) REFUSE(SerializedFMUstateSize)
REFUSE(SerializeFMUstate) REFUSE(DeSerializeFMUstate) REFUSE(GetDirectionalDerivative)
REFUSE(SetRealInputDerivatives) REFUSE(GetRealOutputDerivatives) REFUSE(CancelStep) REFUSE(GetStatus)
REFUSE(GetRealStatus) REFUSE(GetIntegerStatus) REFUSE(GetBooleanStatus) REFUSE(GetStringStatus)
