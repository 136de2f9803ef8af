package restconf_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/restconf"
)

func TestNegotiation(t *testing.T) {
	s := serve(t, loadWithSIDs(t, "testdata/yang"), restconf.Options{}).stock()
	for _, tc := range []struct{ accept, contentType, want string }{
		{"", "", jsonType},
		{"*/*", "", jsonType},
		{"*/*", xmlType, xmlType},
		{"", sidType, sidType},
		{"application/*", nameType, nameType},
		{"application/json", xmlType, jsonType},
		{"*/*, " + xmlType, "", xmlType},
		{jsonType + ", " + xmlType, xmlType, xmlType},
		{"text/html, " + jsonType + ";q=0.5, " + xmlType + "; Q=0.501", "", xmlType},
		{jsonType + ";q=0, */*;q=0.1", "", xmlType},
		{cborType, "", cborType},
		{cborType + `;id="sid"`, "", sidType},
		{cborType + ";id=name;q=0.9, " + cborType + ";q=0.8", "", nameType},
	} {
		s.get(farm, "Accept", tc.accept, "Content-Type", tc.contentType).is(200).
			with("Content-Type", tc.want).with("Vary", "Accept, Accept-Encoding")
	}
	for _, accept := range []string{"text/html", cborType + ";id=other", "*/*;q=0"} {
		s.get(farm, "Accept", accept).fails(406, "invalid-value")
	}
	for _, contentType := range []string{"", "application/x-www-form-urlencoded", "text/plain", cborType + ";id=other", patchType} {
		s.do("PUT", farm+"/name", `{"farm:name":"Oak"}`, "Content-Type", contentType).fails(415, "invalid-value")
	}
}

func TestMissingSIDsAreNotGuessed(t *testing.T) {
	s := serveFarm(t)
	s.get(farm, "Accept", sidType).is(406).with("Content-Type", sidType).has("farm", "gateway sid generate")
	s.get("/restconf/operations", "Accept", sidType).is(406)
	s.get(farm, "Accept", cborType).is(200).has("farm:farm")
	s.do("PUT", farm+"/acres", `{"farm:acres":0}`, "Accept", sidType).is(400).has("/farm:farm/acres")
}

func zip(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

func unzip(t *testing.T, text string) string {
	t.Helper()
	r, err := gzip.NewReader(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	plain, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return string(plain)
}

func TestRepliesOfEverySize(t *testing.T) {
	s := serve(t, farmModel(t), restconf.Options{WriteTimeout: time.Minute}).stock()
	for _, tc := range []struct {
		cows               int
		compressed, length bool
	}{{1, false, true}, {100, true, true}, {5000, true, false}} {
		want := herd(tc.cows)
		s.do("PUT", farm, zip(want), "Content-Encoding", "gzip").is(204)
		plain, length := s.get(farm, "Accept-Encoding", "br, gzip;q=0").json(want).with("Content-Encoding", ""), ""
		if tc.length {
			length = strconv.Itoa(len(plain.body))
		}
		plain.with("Content-Length", length)
		s.do("HEAD", farm, "").is(200).with("Content-Length", length).with("ETag", plain.etag()).with("Content-Type", jsonType)
		packed := s.get(farm, "Accept-Encoding", "deflate, gzip")
		if tc.compressed {
			packed.body = unzip(t, packed.with("Content-Encoding", "gzip").body)
		}
		packed.json(want)
	}
}

func TestDefaultLimitsAdmitALargeList(t *testing.T) {
	s := serveFarm(t)
	s.do("PUT", farm, herd(100_000)).is(204)
	s.get(farm + "/cow?offset=99999&fields=name").json(`{"farm:cow":[{"name":"c99999"}]}`)
}

func TestBodyLimits(t *testing.T) {
	s := serve(t, farmModel(t), restconf.Options{MaxBody: 1000, MaxDepth: 8}).stock()
	fits := `{"farm:name":"Oak"}` + strings.Repeat(" ", 981)
	s.do("PUT", farm+"/name", fits).is(204)
	s.do("PUT", farm+"/name", zip(fits), "Content-Encoding", "gzip").is(204)
	s.do("PUT", farm+"/name", fits+" ").fails(413, "too-big")
	s.do("PUT", farm+"/name", zip(fits+" "), "Content-Encoding", "gzip").fails(413, "too-big")
	s.do("PUT", farm+"/name", fits, "Content-Encoding", "gzip").fails(400, "malformed-message")
	s.do("PUT", farm+"/name", zip(fits)[:40], "Content-Encoding", "gzip").fails(400, "malformed-message")
	s.do("PUT", farm+"/name", fits, "Content-Encoding", "br").is(415).with("Accept-Encoding", "gzip")
	s.do("PUT", "/restconf/data/farm:shed", `{"farm:shed":{"junk":[[[[[[[[[[1]]]]]]]]]]}}`).fails(413, "too-big")

	chunked := httptest.NewRequest(http.MethodPut, farm+"/name", io.MultiReader(strings.NewReader(fits+" ")))
	chunked.Header.Set("Content-Type", jsonType)
	w := httptest.NewRecorder()
	if s.handler.ServeHTTP(w, chunked); w.Code != http.StatusRequestEntityTooLarge {
		t.Errorf("a body without a length got %d", w.Code)
	}
}
