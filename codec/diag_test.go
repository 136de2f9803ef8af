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
