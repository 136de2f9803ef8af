package restcase

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
)

// Runner runs cases against one server.
type Runner struct {
	// BaseURL stands before "/restconf", such as "http://127.0.0.1:8080/devices/probe".
	BaseURL string
	Client  *http.Client // nil for the default

	// Format, if not JSON, is the one asked for in replies, and that of each body
	// that can be translated. It needs Model, with the server's modules and SIDs.
	Format codec.Format
	Model  *schema.Model
}

// Run stops at the first step that fails, since later ones build on it.
func (r Runner) Run(tb testing.TB, c Case) {
	tb.Helper()
	for i, step := range c.Steps {
		if err := r.step(tb, step); err != nil {
			tb.Fatalf("%s, step %d: %s %s %s\n%v", c.Name, i+1, step.Method, step.Path, step.Body, err)
		}
	}
}

func (r Runner) step(tb testing.TB, step Step) error {
	body, contentType := r.translateRequest(step)
	request, err := http.NewRequestWithContext(tb.Context(), step.Method, r.BaseURL+step.Path, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", contentType)
	request.Header.Set("Accept", MediaType(r.Format))
	for name, value := range step.Headers {
		if r.Format == codec.JSON || name != "Accept" {
			request.Header.Set(name, value)
		}
	}
	response, err := cmp.Or(r.Client, http.DefaultClient).Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	if !slices.Contains(step.Status, response.StatusCode) {
		return fmt.Errorf("status %d, want one of %v; the reply is %q", response.StatusCode, step.Status, reply)
	}
	if got := response.Header.Get("Content-Type"); len(reply) > 0 && got != MediaType(r.Format) {
		return fmt.Errorf("the reply is %s, want %s", got, MediaType(r.Format))
	}
	if step.Expect != nil {
		return r.checkData(step, reply)
	}
	return r.checkError(step, reply)
}

func (r Runner) checkData(step Step, reply []byte) error {
	want := step.Expect
	if r.Format != codec.JSON {
		var err error
		if reply, want, err = r.translateReply(step, reply); err != nil {
			return err
		}
	}
	if !SameJSON(reply, want) {
		return fmt.Errorf("the reply is\n%s\nwant\n%s", reply, want)
	}
	return nil
}

// errorList is read without the codec, which refuses an error-path that names a whole list.
type errorList struct {
	Error []struct {
		Tag    string `json:"error-tag" xml:"error-tag"`
		AppTag string `json:"error-app-tag" xml:"error-app-tag"`
	} `json:"error" xml:"error"`
}

func (r Runner) checkError(step Step, reply []byte) error {
	if step.ErrorTag+step.ErrorAppTag == "" {
		return nil
	}
	var document struct {
		Errors errorList `json:"ietf-restconf:errors"`
	}
	var err error
	switch r.Format {
	case codec.JSON:
		err = json.Unmarshal(reply, &document)
	case codec.XML:
		err = xml.Unmarshal(reply, &document.Errors)
	case codec.CBORName:
		err = cbor.Unmarshal(reply, &document)
	default:
		return cbor.Wellformed(reply) // with SIDs only the status is compared
	}
	if err != nil {
		return fmt.Errorf("the reply %q: %w", reply, err)
	}
	for _, e := range document.Errors.Error {
		if cmp.Or(step.ErrorTag, e.Tag) == e.Tag && cmp.Or(step.ErrorAppTag, e.AppTag) == e.AppTag {
			return nil
		}
	}
	return fmt.Errorf("the reply is %q, want error-tag %q and error-app-tag %q", reply, step.ErrorTag, step.ErrorAppTag)
}

// SameJSON reports whether both are valid and differ at most in spelling and the order of members.
func SameJSON(a, b []byte) bool {
	x, y := jsontext.Value(slices.Clone(a)), jsontext.Value(slices.Clone(b))
	return x.Canonicalize() == nil && y.Canonicalize() == nil && bytes.Equal(x, y)
}
