package console

import (
	"errors"
	"io"
	"net/http"

	"github.com/yanggate/yanggate/codec"
)

// Notation is far longer than its CBOR, and is only meant to be read.
const maxDiagnosed = 64 << 10

// serveDiagnosis turns the CBOR that it is sent into annotated diagnostic notation.
func (s Site) serveDiagnosis(w http.ResponseWriter, r *http.Request) *refusal {
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxDiagnosed))
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		return refuse(http.StatusRequestEntityTooLarge, "notation is shown for at most %d bytes; choose a smaller node or depth", maxDiagnosed)
	}
	var text string
	if err == nil {
		text, err = codec.Diagnose(s.Model, data)
	}
	if err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, text)
	return nil
}
