package metrics

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

func TestLabelsComeFromAFixedSet(t *testing.T) {
	r := New()
	r.HTTP("BREW", 405, time.Millisecond)
	r.HTTP("POUR", 405, time.Millisecond)
	r.CoAP("FETCH", "2.05", time.Millisecond)
	page := httptest.NewRecorder()
	r.Handler().ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/", nil))
	for _, want := range []string{
		`gateway_requests_total{code="405",method="other",protocol="http"} 2`,
		`gateway_request_duration_seconds_count{code="2.05",method="FETCH",protocol="coap"} 1`,
	} {
		if !strings.Contains(page.Body.String(), want) {
			t.Errorf("no line %s in\n%s", want, page.Body)
		}
	}
}

func TestRecordingDoesNotAllocate(t *testing.T) {
	r := New()
	if n := testing.AllocsPerRun(100, func() { r.HTTP("GET", 200, time.Millisecond) }); n > 0 {
		t.Errorf("%v allocations for each request", n)
	}
}
