// As much of an OpenCL driver as ILGPU calls. Programs are compiled for the host by clang, and a group's work items are
// coroutines that yield at barriers. CLANG and FOLDER are defined by the caller.
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

enum { GROUP = 256, STACK = 64 << 10, ARGUMENTS = 64 };
enum { BUILD_FAILURE = -11, INVALID_VALUE = -30, INVALID_MEMORY = -38, INVALID_ARGUMENT_SIZE = -51, DIVERGED = -9999 };

typedef struct {
  char *source;
  void (*enter)(void **);
  size_t (*struct_size)(void);
  int count;
  void *arguments[ARGUMENTS];
} Program;

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static Program *running;
static size_t item, items, group, groups, finished, started;
static jmp_buf scheduler, paused[GROUP];
static char stacks[GROUP][STACK];

// Jumps, because swapcontext makes a system call each time.
static void yield(void) {
  if (!_setjmp(paused[item])) _longjmp(scheduler, 1);
}

// The built-in functions, under the names that OpenCL C's overloading gives them.
#define BUILTIN __attribute__((overloadable))
BUILTIN size_t get_local_id(unsigned axis) { return axis ? 0 : item; }
BUILTIN size_t get_local_size(unsigned axis) { return axis ? 1 : items; }
BUILTIN size_t get_group_id(unsigned axis) { return axis ? 0 : group; }
BUILTIN size_t get_num_groups(unsigned axis) { return axis ? 1 : groups; }
BUILTIN void work_group_barrier(unsigned fences) { yield(); }
BUILTIN int min(int a, int b) { return a < b ? a : b; }
BUILTIN int max(int a, int b) { return a > b ? a : b; }
BUILTIN long min(long a, long b) { return a < b ? a : b; }
BUILTIN long max(long a, long b) { return a > b ? a : b; }
#define MANGLED(type, symbol, parameters, value) type symbol parameters { return value; }
MANGLED(unsigned, _Z3absi, (int a), abs(a))
MANGLED(double, _Z4fabsd, (double a), fabs(a))
MANGLED(double, _Z4sqrtd, (double a), sqrt(a))
MANGLED(double, _Z4fmindd, (double a, double b), fmin(a, b))
MANGLED(double, _Z4fmaxdd, (double a, double b), fmax(a, b))
MANGLED(int, _Z16atomic_fetch_addPU9CLgenericVU7_Atomicii, (int *to, int value), __sync_fetch_and_add(to, value))

static int answer(const void *value, size_t size, size_t capacity, void *to, size_t *written) {
  if (to) memcpy(to, value, size < capacity ? size : capacity);
  if (written) *written = size;
  return 0;
}

#define TEXT(text) answer(text, strlen(text) + 1, capacity, to, written)
#define NUMBERS(...) answer((uint64_t[]){__VA_ARGS__}, sizeof (uint64_t[]){__VA_ARGS__}, capacity, to, written)

int clGetPlatformInfo(void *platform, int query, size_t capacity, void *to, size_t *written) { return TEXT("OpenCL 2.0 host"); }

int clGetDeviceInfo(void *device, int query, size_t capacity, void *to, size_t *written) {
  switch (query) {
  case 0x1000: return NUMBERS(4);                   // Type: GPU
  case 0x1002: return NUMBERS(1);                   // Compute units
  case 0x1003: return NUMBERS(3);                   // Axes
  case 0x1004: return NUMBERS(GROUP);               // Group size
  case 0x1005: return NUMBERS(GROUP, GROUP, GROUP); // Group size along each axis
  case 0x101F: return NUMBERS(1ULL << 30);          // Memory
  case 0x1023: return NUMBERS(32 << 10);            // Local memory
  case 0x1027: return NUMBERS(1);                   // Available
  case 0x102B: return TEXT("clang on the host");    // Name
  case 0x102C: return TEXT("none");                 // Vendor
  case 0x102F: return TEXT("OpenCL 2.0 host");
  case 0x1030: return TEXT("cl_khr_fp64");
  case 0x103D: return TEXT("OpenCL C 2.0 host");
  case 0x4043: return NUMBERS(64);                  // AMD's warp size
  default: return query < 0x2000 ? NUMBERS(0) : INVALID_VALUE;
  }
}

static int only_one(void **found, int *count) {
  if (found) *found = &turn;
  if (count) *count = 1;
  return 0;
}

static void *created(void *handle, int *error) {
  if (error) *error = 0;
  return handle;
}

int clGetPlatformIDs(int capacity, void **found, int *count) { return only_one(found, count); }
int clGetDeviceIDs(void *platform, long type, int capacity, void **found, int *count) { return only_one(found, count); }
void *clCreateContext(void *settings, int count, void *devices, void *notify, void *data, int *error) {
  return created(&turn, error);
}
void *clCreateCommandQueue(void *context, void *device, long settings, int *error) { return created(&turn, error); }
void *clCreateCommandQueueWithProperties(void *context, void *device, void *settings, int *error) {
  return created(&turn, error);
}
void *clCreateKernel(Program *program, char *name, int *error) { return created(program, error); }
void *clGetExtensionFunctionAddressForPlatform(void) { return NULL; }
int clGetKernelWorkGroupInfo(void *kernel, void *device, int query, size_t capacity, void *to, size_t *written) {
  return NUMBERS(64);
}
int clGetProgramBuildInfo(void *program, void *device, int query, size_t capacity, void *to, size_t *written) {
  return TEXT("See stderr");
}

// Everything happens at once and in order, and programs last as long as the tests.
#define NOTHING(name) int name(void) { return 0; }
NOTHING(clFinish) NOTHING(clFlush) NOTHING(clEnqueueBarrierWithWaitList) NOTHING(clReleaseDevice) NOTHING(clReleaseContext)
NOTHING(clReleaseCommandQueue) NOTHING(clReleaseKernel) NOTHING(clReleaseProgram)

// New memory is full of NaN, so that reading what was never written shows.
void *clCreateBuffer(void *context, long flags, size_t size, void *host, int *error) {
  return created(memset(malloc(size), 255, size), error);
}
int clReleaseMemObject(void *buffer) { return free(buffer), 0; }
int clEnqueueReadBuffer(void *queue, char *buffer, int wait, size_t at, size_t size, void *to) {
  return memcpy(to, buffer + at, size), 0;
}
int clEnqueueWriteBuffer(void *queue, char *buffer, int wait, size_t at, size_t size, void *from) {
  return memcpy(buffer + at, from, size), 0;
}

void *clCreateProgramWithSource(void *context, int count, char **sources, size_t *lengths, int *error) {
  Program *program = calloc(1, sizeof *program);
  program->source = lengths ? strndup(sources[0], lengths[0]) : strdup(sources[0]);
  return created(program, error);
}

// Our kernels take buffers and then one struct. Any other is ILGPU probing the device, and is never run.
int clBuildProgram(Program *program) {
  char *signature = strstr(program->source, "kernel void Kernel_Run("), path[512], command[2048];
  if (!signature) return 0;
  char *last = strstr(signature, "struct "), *type = strndup(last, strchr(last + 7, ' ') - last);
  sprintf(path, FOLDER "/%p.cl", (void *)program);
  FILE *file = fopen(path, "w");
  fprintf(file, "%s\nsize_t struct_size(void) { return sizeof(%s); }\nvoid enter(void **a) { Kernel_Run(", program->source, type);
  for (char *at = signature; at < last; at++)
    if (*at == ',') fprintf(file, "*(global double **)a[%d], ", program->count++);
  fprintf(file, "*(%s *)a[%d]); }\n", type, program->count);
  fclose(file);
  free(type);
  sprintf(command, "'" CLANG "' -O1 -w -cl-std=CL2.0 -shared -fPIC -Wl,-z,defs '%s' '" FOLDER "/host.so' -o '%s.so'", path, path);
  void *library = system(command) ? NULL : dlopen(strcat(path, ".so"), RTLD_NOW);
  if (!library) return BUILD_FAILURE;
  program->enter = dlsym(library, "enter");
  program->struct_size = dlsym(library, "struct_size");
  return 0;
}

int clSetKernelArg(Program *program, int index, size_t size, void *value) {
  if (index > program->count
      || size != (index < program->count ? sizeof(void *) : program->struct_size())) return INVALID_ARGUMENT_SIZE;
  if (index < program->count && !*(void **)value) return INVALID_MEMORY;
  program->arguments[index] = memcpy(realloc(program->arguments[index], size), value, size);
  return 0;
}

static void serve_groups(void) {
  for (;; finished++, yield()) running->enter(running->arguments);
}

static void resume_item(void) {
  static ucontext_t fresh;
  if (_setjmp(scheduler)) return;
  if (item < started) _longjmp(paused[item], 1);
  getcontext(&fresh);
  fresh.uc_stack = (stack_t){.ss_sp = stacks[started++], .ss_size = STACK};
  makecontext(&fresh, serve_groups, 0);
  setcontext(&fresh);
}

// Items take turns upwards and then downwards, so that a missing barrier changes the result.
static int run_group(void) {
  finished = 0;
  for (int round = 0; !finished; round++)
    for (size_t i = 0; i < items; i++) item = round % 2 ? items - 1 - i : i, resume_item();
  if (finished != items) return started = 0, DIVERGED;
  return 0;
}

int clEnqueueNDRangeKernel(void *queue, Program *program, int axes, size_t *offsets, size_t *all, size_t *in_group) {
  int error = 0;
  pthread_mutex_lock(&turn);
  running = program, items = in_group[0], groups = all[0] / items;
  for (group = 0; group < groups && !error; group++) error = run_group();
  pthread_mutex_unlock(&turn);
  return error;
}
