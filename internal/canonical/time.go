package canonical

import (
	"fmt"
	"time"
)

const (
	offsetLayout = "-07:00"
	minuteLayout = "2006-01-02T15:04"
)

// DateAndTime returns the form of yang:date-and-time on a device whose offset to
// UTC is offset, such as "+02:00". A value whose own offset is unknown, as "Z" and
// "-00:00" say (RFC 9911, Section 3), or whose date does not exist stays as it is.
func DateAndTime(offset string) (func(string) (string, error), error) {
	parsed, err := time.Parse(offsetLayout, offset)
	_, seconds := parsed.Zone()
	if err != nil || parsed.Format(offsetLayout) != offset || max(seconds, -seconds) > 14*60*60 {
		return nil, fmt.Errorf("the offset to UTC %q is not of the form +02:00, from -14:00 to +14:00", offset)
	}
	zone := time.FixedZone("", seconds)
	return func(s string) (string, error) {
		end := len(s) - len(offsetLayout)
		if end < len(minuteLayout) || s[end:] == offset || s[end:] == "-00:00" {
			return s, nil
		}
		// Offsets are whole minutes, so a leap second and a fraction carry over as text.
		minute, err := time.Parse(minuteLayout+offsetLayout, s[:len(minuteLayout)]+s[end:])
		if minute = minute.In(zone); err != nil || minute.Year() < 0 || minute.Year() > 9999 {
			return s, nil
		}
		return minute.Format(minuteLayout) + s[len(minuteLayout):end] + offset, nil
	}, nil
}
