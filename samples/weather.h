#include <stdint.h>
#include <time.h>

enum sky { CLEAR, CLOUDY, RAIN };

/* One observation, as the station appends it to its log. */
struct observation {
    time_t   taken_at;
    char     station[6];
    int16_t  temperature;   /* tenths of a degree Celsius */
    enum sky sky : 2;
    unsigned low_battery : 1;
    double   pressure;      /* hPa */
};
