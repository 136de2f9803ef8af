package restconf_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// discard is a ResponseWriter that costs nothing.
type discard struct {
	header http.Header
	status int
}

func (d *discard) Header() http.Header         { return d.header }
func (d *discard) WriteHeader(status int)      { d.status = status }
func (d *discard) Write(p []byte) (int, error) { return len(p), nil }

// repeatable returns a function that makes one request, with each of bodies in turn.
func repeatable(tb testing.TB, method, path string, bodies ...string) func() {
	s := serveFarm(tb)
	s.do("PUT", farm, herd(10_000)).is(204)
	r, w := httptest.NewRequest(method, path, nil), &discard{header: http.Header{}}
	r.Header = http.Header{"Accept": {jsonType}, "Content-Type": {jsonType}, "Accept-Encoding": {"gzip"}}
	body, count := new(strings.Reader), 0
	r.Body = io.NopCloser(body)
	return func() {
		if count++; len(bodies) > 0 {
			body.Reset(bodies[count%len(bodies)])
			r.ContentLength = body.Size()
		}
		clear(w.header)
		if s.handler.ServeHTTP(w, r); w.status >= 300 {
			tb.Fatalf("status %d", w.status)
		}
	}
}

func getEntry(tb testing.TB) func() { return repeatable(tb, "GET", farm+"/cow=c5000") }

func putLeaf(tb testing.TB) func() {
	return repeatable(tb, "PUT", farm+"/cow=c5000/note", `{"farm:note":"a"}`, `{"farm:note":"b"}`)
}

func TestHotPathAllocations(t *testing.T) {
	// The margin is for the race detector, under which pools drop what they are given.
	if got := testing.AllocsPerRun(200, getEntry(t)); got > 12 {
		t.Errorf("GET of one entry makes %v allocations", got)
	}
	if got := testing.AllocsPerRun(200, putLeaf(t)); got > 55 {
		t.Errorf("PUT of one leaf makes %v allocations", got)
	}
}

func BenchmarkGetEntry(b *testing.B) {
	request := getEntry(b)
	b.ReportAllocs()
	for b.Loop() {
		request()
	}
}

func BenchmarkPutLeaf(b *testing.B) {
	request := putLeaf(b)
	b.ReportAllocs()
	for b.Loop() {
		request()
	}
}
