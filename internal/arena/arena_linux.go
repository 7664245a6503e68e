package arena

/*
#cgo LDFLAGS: -pthread
#define _GNU_SOURCE
#include <malloc.h>
#include <pthread.h>

// Go starts threads before any init function runs.
__attribute__((constructor)) static void reserve_less(void) {
#ifdef __GLIBC__
	pthread_attr_t attr;
	mallopt(M_ARENA_MAX, 1);
	if (pthread_attr_init(&attr) == 0 && pthread_attr_setstacksize(&attr, 1 << 20) == 0) {
		pthread_setattr_default_np(&attr);
	}
#endif
}
*/
import "C"
