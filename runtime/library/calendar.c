// Dates. The local time is always UTC.

#include <errno.h>

#define DAY 86400

struct tm {
  int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst, tm_gmtoff;
  const char *tm_zone;
};

static int floor_div(int a, int b) { return a / b - (a % b < 0); }
static int floor_mod(int a, int b) { return a % b + (a % b < 0 ? b : 0); }

// Counts the days from 1970 to the start of a month. Years count from 1900, and months from 0, without limit.
static int days_before(int year, int month) {
  // With years that start in March, the leap day comes last.
  int carry = floor_div(month - 2, 12);
  year += 1900 + carry, month -= 2 + 12 * carry;
  return 365 * year + floor_div(year, 4) - floor_div(year, 100) + floor_div(year, 400) + (153 * month + 2) / 5 - 719468;
}

static struct tm *split(int time, struct tm *date) {
  int days = floor_div(time, DAY), seconds = time - days * DAY, year = 69 + floor_div(days, 366), month = 0;
  while (days_before(year + 1, 0) <= days) year++;
  while (days_before(year, month + 1) <= days) month++;
  date->tm_sec = seconds % 60, date->tm_min = seconds / 60 % 60, date->tm_hour = seconds / 3600;
  date->tm_mday = days - days_before(year, month) + 1, date->tm_mon = month, date->tm_year = year;
  date->tm_wday = (days % 7 + 11) % 7, date->tm_yday = days - days_before(year, 0), date->tm_isdst = 0;
  date->tm_gmtoff = 0, date->tm_zone = "UTC";
  return date;
}

struct tm *gmtime(const int *time) {
  static struct tm date;
  return split(*time, &date);
}

struct tm *localtime(const int *time) { return gmtime(time); }
struct tm *gmtime_r(const int *time, struct tm *date) { return split(*time, date); }
struct tm *localtime_r(const int *time, struct tm *date) { return split(*time, date); }
double difftime(int later, int earlier) { return (double)later - earlier; }

static int is_within(int value, int bound) { return value > -bound && value < bound; }

// Each field gives its whole days first, so that no sum overflows.
int mktime(struct tm *date) {
  int seconds = floor_mod(date->tm_hour, 24) * 3600 + floor_mod(date->tm_min, 1440) * 60 + floor_mod(date->tm_sec, DAY);
  int days = floor_div(date->tm_hour, 24) + floor_div(date->tm_min, 1440) + floor_div(date->tm_sec, DAY) + seconds / DAY;
  days += days_before(date->tm_year, date->tm_mon) + date->tm_mday - 1;
  int time = days * DAY + seconds % DAY;
  int is_exact = is_within(date->tm_year, 1 << 20) && is_within(date->tm_mon, 1 << 23) && is_within(date->tm_mday, 1 << 30);
  if (!is_exact || floor_div(time, DAY) != days) return errno = EOVERFLOW, -1;
  split(time, date);
  return time;
}

static const char *const DAYS[] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char *const MONTHS[] = {"January", "February", "March",     "April",   "May",      "June",
                                     "July",    "August",   "September", "October", "November", "December"};

// Where `strftime` writes. The length goes on counting when the room is used up.
static char *target;
static unsigned room, length;

static void put(int c) {
  if (length < room) target[length] = c;
  length++;
}

static void put_text(const char *text, int most) {
  for (; *text && most; most--) put(*text++);
}

static void put_number(int value, int width, int padding) {
  if (value >= 10) put_number(value / 10, width - 1, padding);
  else for (; width > 1; width--) put(padding);
  put('0' + value % 10);
}

// Returns the year of a date's ISO week in `*year`, and the week's number. Its Thursday decides both.
static int iso_week(const struct tm *date, int *year) {
  int thursday = days_before(*year = date->tm_year, 0) + date->tm_yday - (date->tm_wday + 6) % 7 + 3;
  if (thursday < days_before(*year, 0)) --*year;
  else if (thursday >= days_before(*year + 1, 0)) ++*year;
  return (thursday - days_before(*year, 0)) / 7 + 1;
}

static void put_date(const char *format, const struct tm *date) {
  for (int c, year; (c = *format++);) {
    if (c != '%' || !*format) {
      put(c);
      continue;
    }
    if ((*format == 'E' || *format == 'O') && format[1]) format++;
    switch (c = *format++) {
    case 'a': case 'A': put_text(DAYS[date->tm_wday], c == 'a' ? 3 : -1); break;
    case 'b': case 'h': case 'B': put_text(MONTHS[date->tm_mon], c == 'B' ? -1 : 3); break;
    case 'c': put_date("%a %b %e %T %Y", date); break;
    case 'C': put_number(date->tm_year / 100 + 19, 2, '0'); break;
    case 'd': case 'e': put_number(date->tm_mday, 2, c == 'd' ? '0' : ' '); break;
    case 'D': case 'x': put_date("%m/%d/%y", date); break;
    case 'F': put_date("%Y-%m-%d", date); break;
    case 'g': iso_week(date, &year), put_number((year + 1900) % 100, 2, '0'); break;
    case 'G': iso_week(date, &year), put_number(year + 1900, 1, '0'); break;
    case 'H': put_number(date->tm_hour, 2, '0'); break;
    case 'I': put_number((date->tm_hour + 11) % 12 + 1, 2, '0'); break;
    case 'j': put_number(date->tm_yday + 1, 3, '0'); break;
    case 'm': put_number(date->tm_mon + 1, 2, '0'); break;
    case 'M': put_number(date->tm_min, 2, '0'); break;
    case 'n': put('\n'); break;
    case 'p': put_text(date->tm_hour < 12 ? "AM" : "PM", -1); break;
    case 'r': put_date("%I:%M:%S %p", date); break;
    case 'R': put_date("%H:%M", date); break;
    case 'S': put_number(date->tm_sec, 2, '0'); break;
    case 't': put('\t'); break;
    case 'T': case 'X': put_date("%H:%M:%S", date); break;
    case 'u': put_number((date->tm_wday + 6) % 7 + 1, 1, '0'); break;
    case 'U': put_number((date->tm_yday + 7 - date->tm_wday) / 7, 2, '0'); break;
    case 'V': put_number(iso_week(date, &year), 2, '0'); break;
    case 'w': put_number(date->tm_wday, 1, '0'); break;
    case 'W': put_number((date->tm_yday + 7 - (date->tm_wday + 6) % 7) / 7, 2, '0'); break;
    case 'y': put_number((date->tm_year + 1900) % 100, 2, '0'); break;
    case 'Y': put_number(date->tm_year + 1900, 1, '0'); break;
    case 'z': put_text("+0000", -1); break;
    case 'Z': put_text("UTC", -1); break;
    case '%': put(c); break;
    default: put('%'), put(c);
    }
  }
}

unsigned strftime(char *text, unsigned size, const char *format, const struct tm *date) {
  target = text, room = size, length = 0;
  put_date(format, date);
  put(0);
  return length <= size ? length - 1 : 0;
}

char *asctime(const struct tm *date) {
  static char text[26];
  return strftime(text, sizeof text, "%c\n", date) ? text : 0;
}

char *ctime(const int *time) { return asctime(gmtime(time)); }
