package restconf_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"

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
	s := serve(t, farmModel(t), restconf.Options{}).stock()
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

func TestATypeThatCannotHoldTheReplyYieldsToTheNext(t *testing.T) {
	const browser = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"
	s := serveFarm(t)
	for _, tc := range []struct{ path, accept, want string }{
		{farm + "/cow", browser, jsonType},
		{farm + "/cow", xmlType + ", " + xmlType + "-list;q=0.5", xmlType + "-list"},
		{farm, sidType + ", " + nameType + ";q=0.5", nameType},
		{farm + "?with-defaults=report-all-tagged", cborType + ", " + nameType + ", " + xmlType + ";q=0.1", xmlType},
		{"/restconf/operations", sidType + ", */*;q=0.1", jsonType},
	} {
		s.get(tc.path, "Accept", tc.accept).is(200).with("Content-Type", tc.want)
	}
	tag := s.get(farm+"/cow?content=config", "Accept", jsonType).etag()
	s.get(farm+"/cow?content=config", "Accept", browser).with("ETag", tag)
	s.get(farm+"/cow?content=config", "Accept", browser, "If-None-Match", tag).is(304)
	s.do("POST", farm+"/cow=Bess/milk", "", "Accept", sidType+", "+jsonType+";q=0.5").fails(501, "operation-not-supported")
	// With no way out, the refusal is that of the first choice.
	s.get(farm+"/cow", "Accept", xmlType+", "+sidType+";q=0.5").is(400).with("Content-Type", xmlType).with("ETag", "")

	s.do("PUT", farm, herd(3)).is(204)
	s.get(farm+"/cow?limit=2", "Accept", browser).is(200).with("Link", s.get(farm+"/cow?limit=2").header.Get("Link"))
}

func TestLargeBodiesShareABudget(t *testing.T) {
	const limit = 1 << 20
	s := serve(t, farmModel(t), restconf.Options{MaxBody: limit}).stock()
	const small = `{"farm:name":"Oak"}`
	padding := strings.Repeat(" ", limit-len(small))
	var uploads sync.WaitGroup
	var unfinished []*io.PipeWriter
	for range 4 {
		body, sender := io.Pipe()
		request := httptest.NewRequestWithContext(t.Context(), "PUT", farm+"/name", body)
		request.Header.Set("Content-Type", jsonType)
		uploads.Go(func() {
			recorder := httptest.NewRecorder()
			if s.handler.ServeHTTP(recorder, request); recorder.Code != 204 {
				t.Errorf("an upload within the budget got %d %s", recorder.Code, recorder.Body)
			}
			body.Close()
		})
		_, _ = io.WriteString(sender, padding)
		_, _ = io.WriteString(sender, small) // returns once the padding has been counted
		unfinished = append(unfinished, sender)
	}
	s.do("PUT", farm+"/name", zip(padding+small), "Content-Encoding", "gzip").fails(503, "resource-denied").with("Retry-After", "1")
	s.do("PUT", farm+"/name", zip(small), "Content-Encoding", "gzip").is(204)
	for _, sender := range unfinished {
		sender.Close()
	}
	uploads.Wait()
	s.do("PUT", farm+"/name", padding+small).is(204)
}
