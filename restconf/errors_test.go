package restconf_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/restconf"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// failing is a backend whose reads fail.
type failing struct {
	restconf.Backend
	err error
}

func (f failing) Read(context.Context, datastore.Caller, datastore.Query) (datastore.Result, error) {
	return datastore.Result{}, f.err
}

func TestBackendErrorsBecomeStatuses(t *testing.T) {
	store := openStore(t, farmModel(t), datastore.Options{})
	tagged := func(tag tree.Tag) *tree.Error { return tree.Errorf(tag, nil, "no") }
	for _, tc := range []struct {
		err    error
		status int
		tag    string
	}{
		{fmt.Errorf("it %w", datastore.ErrNotFound), 404, "invalid-value"},
		{tree.Errorf(tree.ResourceDenied, nil, "%w", datastore.ErrUnavailable), 503, "resource-denied"},
		{datastore.ErrUpstream, 502, "operation-failed"},
		{datastore.ErrTimeout, 504, "operation-failed"},
		{errors.New("broken \x00\xff\uffff"), 500, "operation-failed"},
		{tagged(tree.OperationFailed).WithAppTag("must-violation"), 412, "operation-failed"},
		{tagged(tree.AccessDenied), 403, "access-denied"},
		{tagged(tree.LockDenied), 409, "lock-denied"},
		{tagged(tree.OperationNotSupported), 501, "operation-not-supported"},
		{tree.Errors{tagged(tree.DataMissing), tagged(tree.BadElement)}, 409, "bad-element"},
	} {
		serveBackend(t, failing{store, tc.err}, restconf.Options{}).get(farm).fails(tc.status, tc.tag).has("error-message")
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	s := serveFarm(t)
	s.do("PUT", farm+"/cow=Dot/tag", `{"farm:tag":"x"}`).has(`"error-path":"/farm:farm/cow[name='Dot']/tag"`, "line 1, column")
	s.do("PUT", farm+"/acres", `{"farm:acres":0}`, "Accept", xmlType).is(400).has(`="urn:test:farm"`, ":acres</error-path>", "1..500")
	s.do("PUT", farm+"/chore", `{"farm:chore":["1","2","3","4","5","6"]}`).is(412).has(`"error-path":"/farm:farm/chore"`)
	s.do("PUT", farm+"/cow=Dot/tag", `{"farm:tag":1}`).is(412).has(`"error-info":{"yang:non-unique":["/farm:farm/cow[name=`)
	s.do("PUT", farm+"/cow=Dot/tag", `{"farm:tag":1}`, "Accept", xmlType).has(`<non-unique xmlns="urn:ietf:params:xml:ns:yang:1"`)
	// No instance-identifier can hold both kinds of quote.
	s.get(farm+"/cow=%22%27").fails(404, "invalid-value").has("cow[name=")
	if long := s.get(farm + "/" + strings.Repeat("x", 100_000)).is(400); len(long.body) > 3000 {
		t.Errorf("the error has %d bytes", len(long.body))
	}
}

func TestErrorsWithSIDsAreCORECONFs(t *testing.T) {
	s := serve(t, loadWithSIDs(t, "testdata/yang"), restconf.Options{})
	body := s.do("PUT", farm+"/acres", `{"farm:acres":0}`, "Accept", sidType).is(400).body
	decoder := codec.Decoder{Model: s.model, Format: codec.CBORSID}
	node, err := decoder.Node([]byte(body), schema.Path{{Node: s.model.Structure("ietf-coreconf", "error")}})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"ietf-coreconf:invalid-value", "ietf-coreconf:not-in-range", "/farm:farm/acres"} {
		if got := node.Children()[i].Value().String(); got != want {
			t.Errorf("leaf %d is %s, want %s", i, got, want)
		}
	}
}

func TestWriteError(t *testing.T) {
	s := serveFarm(t)
	for status, tag := range map[int]string{401: "access-denied", 403: "access-denied", 404: "invalid-value", 429: "resource-denied"} {
		r, w := httptest.NewRequest(http.MethodGet, "/anything", nil), httptest.NewRecorder()
		r.Header.Set("Accept", xmlType)
		w.Header().Set("Vary", "Origin")
		s.handler.WriteError(w, r, status, "<no> 100%")
		reply{t, "WriteError", w.Code, w.Header(), w.Body.String()}.is(status).
			has("<error-tag>"+tag+"<", "&lt;no&gt; 100%<").with("Vary", "Origin, Accept, Accept-Encoding")
	}
}

func TestCallerReachesTheBackend(t *testing.T) {
	store := openStore(t, farmModel(t), datastore.Options{AccessControl: true, RecoveryUser: "root"})
	s := serveBackend(t, store, restconf.Options{
		Caller: func(r *http.Request) datastore.Caller { return datastore.Caller{User: r.Header.Get("User")} },
	})
	s.do("PUT", farm+"/name", `{"farm:name":"Oak"}`, "User", "root").is(201)
	s.do("PUT", farm+"/name", `{"farm:name":"Ash"}`, "User", "ann").fails(403, "access-denied")
	s.get(farm+"/name", "User", "ann").json(`{"farm:name":"Oak"}`)
	s.get(farm).fails(403, "access-denied")
	s.get("/restconf/streams/NETCONF").fails(403, "access-denied")
	s.do("POST", "/restconf/operations/farm:rest", "").fails(403, "access-denied")
	s.do("POST", "/report/events", `{"farm:alarm":{"level":1}}`).fails(403, "access-denied")
	s.do("PUT", "/report/data/farm:farm/weather/degrees", `{"farm:degrees":1}`).fails(403, "access-denied")
}

func TestCommonSlipsAreExplained(t *testing.T) {
	s := serveFarm(t)
	s.get(farm+"/cow%3DBess").fails(400, "unknown-element").has("percent-encode only the key values")
	s.get(farm+"%2Fbarn").fails(400, "unknown-element").has("percent-encode only the key values")
	s.get(farm+"/cow[name='Bess']").fails(400, "unknown-element").has("an entry is list=value")
	s.get(farm + "?fields=name,barn").is(400).has(`expected \";\" or the end at character 5`)
	tag := s.get(farm + "/barn").etag()
	s.do("DELETE", farm+"/barn", "", "If-Match", tag[1:len(tag)-1]).is(412).has("double quotes")
	s.do("DELETE", farm+"/barn", "", "If-Match", "W/"+tag).is(412).has("weak tag")
}
