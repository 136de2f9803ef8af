package canonical

import "testing"

func TestDateAndTime(t *testing.T) {
	form, err := DateAndTime("+02:00")
	if err != nil {
		t.Fatal(err)
	}
	for value, want := range map[string]string{
		"2015-12-31T18:47:24.50-05:00": "2016-01-01T01:47:24.50+02:00",
		"2016-12-31T23:59:60+00:00":    "2017-01-01T01:59:60+02:00",
		"2015-10-02T14:47:24Z":         "2015-10-02T14:47:24Z",
		"2015-10-02T14:47:24-00:00":    "2015-10-02T14:47:24-00:00",
		"2015-10-02T14:47:24.123456":   "2015-10-02T14:47:24.123456",
		"2015-02-31T14:47:24+01:00":    "2015-02-31T14:47:24+01:00",
		"9999-12-31T23:59:59+00:00":    "9999-12-31T23:59:59+00:00",
	} {
		if got, err := form(value); got != want || err != nil {
			t.Errorf("%s gives %s, %v; want %s", value, got, err, want)
		}
	}
	for _, offset := range []string{"Z", "2", "+2:00", "-00:00", "+15:00", "Europe/Oslo"} {
		if _, err := DateAndTime(offset); err == nil {
			t.Errorf("the offset %q is accepted", offset)
		}
	}
}
