package logging

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestUsersTextStaysOnItsLine(t *testing.T) {
	const hostile = "é\nforged \x1b[2J \u009b \u202e \U000e0041"
	for _, format := range []string{"text", "json"} {
		var out strings.Builder
		logger, err := New(&out, "", format)
		if err != nil {
			t.Fatal(err)
		}
		Standard(logger, "library").Print(hostile)
		line := strings.TrimSuffix(out.String(), "\n")
		if strings.ContainsAny(line, "\n\x1b\u009b\u202e\U000e0041") {
			t.Errorf("%s: raw control characters in %q", format, line)
		}
		var fields struct{ Detail string }
		_, members, _ := strings.Cut(line, "{")
		if err := json.Unmarshal([]byte("{"+members), &fields); err != nil || fields.Detail != hostile {
			t.Errorf("%s: read back %q, %v", format, fields.Detail, err)
		}
	}
}
