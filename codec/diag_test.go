package codec_test

import (
	"os"
	"testing"

	"github.com/yanggate/yanggate/codec"
)

// The file is its own expectation: its bytes must be shown as the same text.
func TestDiagnose(t *testing.T) {
	f := zoo(t)
	want := string(must(os.ReadFile("testdata/sequence.diag")))
	if got, err := codec.Diagnose(f.model, parseDiag(t, want)); err != nil || got != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
	}
	_, err := codec.Diagnose(f.model, parseDiag(t, `{} x'A101'`))
	f.wantRefusal(err, malformed, "/")
}

func TestDiagnoseBreaksUpAnUnknownList(t *testing.T) {
	const want = "{\n  \"zoo:inner\": [\n    {\n      \"a\": [1, 2],\n      \"b\": []\n    }\n  ]\n}\n"
	if got, err := codec.Diagnose(zoo(t).model, parseDiag(t, want)); err != nil || got != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
	}
}
