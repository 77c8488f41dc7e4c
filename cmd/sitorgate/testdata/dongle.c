/* A stand-in for librtlsdr, to be preloaded into the real rtl_tcp. It gives what an antenna would for the present tuning, in real time.
 *
 * DONGLE_TUNER     5 for a V3, which hears MF only by direct sampling on Q; 6 for a V4, which hears it only through its tuner
 * DONGLE_STATIONS  lines of "HZ ELEMENTS", where an element is 1 for the higher tone and 0 for the lower; each is sent once
 */
#include <math.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { V3 = 5, V4 = 6, Q_BRANCH = 2, BAUD = 100, HALF_SHIFT = 85, MOST_STATIONS = 4, MOST_ELEMENTS = 20000, BUFFER_BYTES = 262144 };

typedef struct {
	double hz, phase;
	size_t length;
	char elements[MOST_ELEMENTS];
} station;

static atomic_uint centre, rate, direct_sampling, cancelled;

static int tuner(void) { return atoi(getenv("DONGLE_TUNER")); }

static int hears_mf(void) { return direct_sampling == (tuner() == V3 ? Q_BRANCH : 0); }

static int read_stations(station *stations) {
	const char *text = getenv("DONGLE_STATIONS");
	int count = 0, used;
	for (; count < MOST_STATIONS && sscanf(text, "%lf %19999s%n", &stations[count].hz, stations[count].elements, &used) == 2; count++) {
		stations[count].length = strlen(stations[count].elements);
		text += used;
	}
	return count;
}

static double noise(void) { return 12 * (drand48() + drand48() + drand48() - 1.5); }

int rtlsdr_read_async(void *device, void (*callback)(unsigned char *, uint32_t, void *), void *context, uint32_t buffers, uint32_t length) {
	const double amplitude = 3, quiet_start = 1.5; /* steps of the converter; seconds */
	static station stations[MOST_STATIONS];
	static unsigned char buffer[BUFFER_BYTES];
	const int count = read_stations(stations);
	double seconds = 0;
	struct timespec due;
	clock_gettime(CLOCK_MONOTONIC, &due);
	for (cancelled = 0; !cancelled;) {
		const double hz = centre, step = 1.0 / rate;
		const int hears = hears_mf();
		for (int n = 0; n < BUFFER_BYTES; n += 2, seconds += step) {
			double i = noise(), q = noise();
			const size_t element = (size_t)(fmax(seconds - quiet_start, 0) * BAUD);
			for (station *s = stations; hears && seconds > quiet_start && s < stations + count; s++) {
				if (element < s->length && fabs(s->hz - hz) < 0.5 / step) {
					s->phase += 2 * M_PI * step * (s->hz - hz + (s->elements[element] == '1' ? HALF_SHIFT : -HALF_SHIFT));
					i += amplitude * cos(s->phase);
					q += amplitude * sin(s->phase);
				}
			}
			buffer[n] = (unsigned char)(128 + i);
			buffer[n + 1] = (unsigned char)(128 + q);
		}
		due.tv_nsec += (long)(1e9 * step * BUFFER_BYTES / 2);
		due.tv_sec += due.tv_nsec / 1000000000;
		due.tv_nsec %= 1000000000;
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
		callback(buffer, BUFFER_BYTES, context);
	}
	return 0;
}

int rtlsdr_cancel_async(void *device) { cancelled = 1; return 0; }
int rtlsdr_set_center_freq(void *device, uint32_t hz) { centre = hz; return 0; }
int rtlsdr_set_direct_sampling(void *device, int mode) { direct_sampling = mode; return 0; }

int rtlsdr_set_sample_rate(void *device, uint32_t hz) {
	if (hz <= 225000 || hz > 3200000 || (hz > 300000 && hz <= 900000)) return -1;
	rate = hz;
	return 0;
}

/* These only say what they were told. */
#define REPORT(name) int rtlsdr_set_##name(void *device, int value) { fprintf(stderr, "dongle: " #name " %d\n", value); return 0; }
REPORT(agc_mode) REPORT(bias_tee) REPORT(freq_correction) REPORT(offset_tuning) REPORT(testmode) REPORT(tuner_gain) REPORT(tuner_gain_mode)

int rtlsdr_open(void **device, uint32_t index) { *device = &centre; return 0; }
int rtlsdr_close(void *device) { return 0; }
int rtlsdr_reset_buffer(void *device) { return 0; }
uint32_t rtlsdr_get_device_count(void) { return 1; }
const char *rtlsdr_get_device_name(uint32_t index) { return "stand-in"; }
int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) { *maker = *product = *serial = 0; return 0; }
int rtlsdr_get_tuner_type(void *device) { return tuner(); }
int rtlsdr_get_tuner_gains(void *device, int *gains) { return 0; }
