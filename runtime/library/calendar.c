// Dates. The local time is always UTC.

#define DAY 86400

struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst; };

int snprintf(char *, unsigned, const char *, ...);

static int floor_div(int a, int b) { return a / b - (a % b < 0); }

// Counts the days from 1970 to the start of a month. Years count from 1900, and months from 0, without limit.
static int days_before(int year, int month) {
  // With years that start in March, the leap day comes last.
  int carry = floor_div(month - 2, 12);
  year += 1900 + carry, month -= 2 + 12 * carry;
  return 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719468;
}

static struct tm *split(int time, struct tm *date) {
  int days = floor_div(time, DAY), seconds = time - days * DAY, year = 69 + floor_div(days, 366), month = 0;
  while (days_before(year + 1, 0) <= days) year++;
  while (days_before(year, month + 1) <= days) month++;
  date->tm_sec = seconds % 60, date->tm_min = seconds / 60 % 60, date->tm_hour = seconds / 3600;
  date->tm_mday = days - days_before(year, month) + 1, date->tm_mon = month, date->tm_year = year;
  date->tm_wday = (days % 7 + 11) % 7, date->tm_yday = days - days_before(year, 0), date->tm_isdst = 0;
  return date;
}

struct tm *gmtime(const int *time) {
  static struct tm date;
  return split(*time, &date);
}

struct tm *localtime(const int *time) { return gmtime(time); }

int mktime(struct tm *date) {
  int seconds = date->tm_hour * 3600 + date->tm_min * 60 + date->tm_sec, carry = floor_div(seconds, DAY);
  int days = days_before(date->tm_year, date->tm_mon) + date->tm_mday - 1 + carry;
  int time = days * DAY + seconds - carry * DAY;
  if (floor_div(time, DAY) != days) return -1; // It does not fit in a word.
  split(time, date);
  return time;
}

char *asctime(const struct tm *date) {
  static char text[26];
  snprintf(text, sizeof text, "%.3s %.3s%3d %.2d:%.2d:%.2d %d\n", "SunMonTueWedThuFriSat" + 3 * date->tm_wday,
           "JanFebMarAprMayJunJulAugSepOctNovDec" + 3 * date->tm_mon, date->tm_mday, date->tm_hour, date->tm_min,
           date->tm_sec, date->tm_year + 1900);
  return text;
}

char *ctime(const int *time) { return asctime(gmtime(time)); }
