package server

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

const blink = "/fleet:devices/device/blink"

func TestWebhookGetsTheCall(t *testing.T) {
	got := make(chan string, 1)
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		got <- fmt.Sprintf("%s %s %s %s", r.Method, r.Header.Get("Yanggate-Path"), r.Header.Get("Authorization"), must(io.ReadAll(r.Body)))
		fmt.Fprint(w, `{"fleet:output": {"seconds": "0.5"}}`)
	}))
	defer hook.Close()
	t.Setenv("HOOK_TOKEN", "Bearer t")
	c := fleetConfig()
	c.Operations = []Operation{{Path: blink, Webhook: hook.URL, Authorization: Secret{Env: "HOOK_TOKEN"}}}
	newBrowser(t, start(t, c), nil, nil).expect(http.StatusOK, `"0.5"`, "POST", mine+"/blink", "")
	if call, want := <-got, `POST /fleet:devices/device=mine/blink Bearer t {"fleet:input":{"times":3}}`; call != want {
		t.Errorf("the webhook got\n%s, want\n%s", call, want)
	}
}

func TestWebhookFailures(t *testing.T) {
	reply := func(status int, body string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(status)
			fmt.Fprint(w, body)
		}
	}
	silent := func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}
	for want, tc := range map[string]struct {
		hook   http.HandlerFunc
		status int
	}{
		"redirects are not followed": {reply(307, ""), 502},
		"status 500":                 {reply(500, "secret trace"), 502},
		"the lamp is out":            {reply(409, `{"ietf-restconf:errors": {"error": [{"error-message": "the lamp is out"}]}}`), 502},
		"longer than 100 bytes":      {reply(200, strings.Repeat(" ", 101)), 502},
		"minutes":                    {reply(200, `{"fleet:output": {"minutes": 1}}`), 502},
		"output is invalid":          {reply(204, ""), 500},
		"connection failed":          {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, 502},
		"took more than":             {silent, 504},
	} {
		hook := httptest.NewServer(tc.hook)
		c := fleetConfig()
		c.Operations = []Operation{{Path: blink, Webhook: hook.URL + "/secret", MaxReply: 100}}
		if tc.status == http.StatusGatewayTimeout {
			c.Operations[0].Timeout = 20 * time.Millisecond
		}
		status, body := newBrowser(t, start(t, c), nil, nil).do("POST", mine+"/blink", "")
		if status != tc.status || !strings.Contains(body, want) || strings.Contains(body, "secret") {
			t.Errorf("got %d %s; want %d with %q and no secret", status, body, tc.status, want)
		}
		hook.Close()
	}
}

func TestFixedReplies(t *testing.T) {
	c := fleetConfig()
	c.Operations = []Operation{{Path: blink, Reply: `{"seconds": 2.5}`}, {Path: "fleet:greet", Reply: "{}"}}
	b := newBrowser(t, start(t, c), nil, nil)
	b.expect(http.StatusOK, `"2.5"`, "POST", mine+"/blink", "")
	b.expect(http.StatusNoContent, "", "POST", "/restconf/operations/fleet:greet", `{"fleet:input": {"name": "x"}}`)
}

func TestOperationsAreCheckedAtStartUp(t *testing.T) {
	for want, operations := range map[string][]Operation{
		`did you mean "fleet:greet"`: {{Path: "/fleet:gret", Reply: "{}"}},
		"not an rpc":                 {{Path: "/fleet:devices", Reply: "{}"}},
		"leave out the keys":         {{Path: "/fleet:devices/device=mine/blink", Reply: "{}"}},
		"either webhook or reply":    {{Path: blink}},
		"only to a webhook":          {{Path: blink, Reply: "{}", Timeout: time.Second}},
		"twice":                      {{Path: "/fleet:greet", Reply: "{}"}, {Path: "fleet:greet", Reply: "{}"}},
		`"soon"`:                     {{Path: blink, Reply: `{"seconds": "soon"}`}},
		"mandatory":                  {{Path: blink, Reply: "{}"}},
		"http:// or https://":        {{Path: blink, Webhook: "localhost:9000/secret"}},
		"holds credentials":          {{Path: blink, Webhook: "http://u:secret@localhost/"}},
	} {
		c := fleetConfig()
		c.Operations = operations
		if _, err := New(t.Context(), c); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("error = %v, want %q and no secret", err, want)
		}
	}
}
