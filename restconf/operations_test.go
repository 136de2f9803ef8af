package restconf_test

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/restconf"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// answer has the operation at path reply with the JSON that output makes, if any.
func (s *site) answer(path string, output func(datastore.Call) string) {
	s.tb.Helper()
	steps, err := apipath.Parse(s.model, nil, path)
	if err == nil {
		err = s.store.Handle(steps.Last().Node, func(_ context.Context, call datastore.Call) (tree.Node, error) {
			if text := output(call); text != "" {
				return codec.Decoder{Model: s.model}.Node([]byte(text), steps.Append(schema.Step{Node: steps.Last().Node.Output}))
			}
			return tree.Node{}, nil
		})
	}
	if err != nil {
		s.tb.Fatal(err)
	}
}

func TestRPCs(t *testing.T) {
	s := serveFarm(t)
	const plough, rest = "/restconf/operations/farm:plough", "/restconf/operations/farm:rest"
	s.do("POST", rest, "").fails(501, "operation-not-supported")
	var runs atomic.Int32
	s.answer("farm:rest", func(datastore.Call) string { return "" })
	s.answer("farm:plough", func(call datastore.Call) string {
		runs.Add(1)
		input := call.Input.Children()
		return `{"output":{"summary":"` + input[0].Value().String() + " " + input[1].Value().String() + `"}}`
	})
	s.do("POST", rest, "", "Accept", "text/html").is(204)
	s.do("POST", rest, `{"farm:input":{}}`).is(204)
	s.do("POST", rest, "{}\n").is(204)
	s.do("POST", plough, `{"farm:input":{"field":"north"}}`).json(`{"farm:output":{"summary":"north 20"}}`)
	s.do("POST", plough, `<input xmlns="urn:test:farm"><field>a</field><depth>3</depth></input>`, "Content-Type", xmlType).
		has(`<output xmlns="urn:test:farm"><summary>a 3</summary></output>`)

	s.do("POST", plough, "").fails(400, "missing-element")
	s.do("POST", plough, `{"farm:input":{"field":"a","depth":-1}}`).fails(400, "invalid-value").has(`"error-path":"/farm:plough/input/depth"`)
	s.do("POST", plough+"?depth=1", `{"farm:input":{"field":"a"}}`).is(400)
	s.do("POST", plough, `{"farm:input":{"field":"a"}}`, "Accept", "text/html").is(406)
	s.do("POST", plough, `{"farm:input":{"field":"a"}}`, "Accept", sidType).is(406)
	s.do("POST", "/restconf/operations/farm:plugh", "").fails(404, "invalid-value").has("farm:plough")
	s.do("POST", "/restconf/operations/farm:farm", "").is(404)
	if runs.Load() != 2 {
		t.Errorf("the handler ran %d times for 2 good requests", runs.Load())
	}
}

func TestActions(t *testing.T) {
	s := serveFarm(t)
	s.answer("farm:farm/cow=x/milk", func(call datastore.Call) string {
		return map[string]string{"Dot": `{"output":{"litres":7}}`}[call.Path[1].Keys[0].String()]
	})
	s.do("POST", farm+"/cow=Dot/milk", "").json(`{"farm:output":{"litres":7}}`)
	s.do("POST", "/restconf/ds/ietf-datastores:operational/farm:farm/cow=Bess/milk", "").is(204)
	s.do("POST", farm+"/cow=Nell/milk", "").fails(404, "invalid-value")
}

func TestOperationsAreListed(t *testing.T) {
	s := serve(t, loadWithSIDs(t, "testdata/yang"), restconf.Options{})
	s.get("/restconf/operations").has(`{"ietf-restconf:operations":{`, `"farm:plough":[null],"farm:rest":[null]`).lacks("alarm")
	s.get("/restconf/operations/", "Accept", xmlType).has(`<plough xmlns="urn:test:farm"/>`)
	s.get("/restconf/operations", "Accept", nameType).has("farm:plough\xf6")
	var listed map[int64]map[int64]*int
	if err := cbor.Unmarshal([]byte(s.get("/restconf/operations", "Accept", sidType).body), &listed); err != nil {
		t.Fatal(err)
	}
	top := int64(s.model.Structure("ietf-restconf", "restconf").Child("operations").SID)
	if _, found := listed[top][int64(s.model.Root.Child("farm:plough").SID)-top]; !found {
		t.Errorf("the list is %v", listed)
	}
}
