package restconf_test

import (
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/restconf"
	"github.com/yanggate/yanggate/schema"
)

func (s *site) patch(path, edits string) reply {
	s.tb.Helper()
	return s.do("PATCH", path, `{"ietf-yang-patch:yang-patch":{"patch-id":"p","edit":[`+edits+`]}}`, "Content-Type", patchType)
}

func TestPatchWithEveryOperation(t *testing.T) {
	s := serveFarm(t)
	done := s.patch(farm, `
		{"edit-id":"z","operation":"create","target":"/chore=a%2Fb","value":{"chore":["a/b"]}},
		{"edit-id":"y","operation":"insert","target":"/chore=c","value":{"chore":["c"]}},
		{"edit-id":"x","operation":"move","target":"/chore=c","where":"before","point":"/chore=a%2Fb"},
		{"edit-id":"w","operation":"merge","target":"/","value":{"farm:farm":{"name":"Oak"}}},
		{"edit-id":"v","operation":"replace","target":"/cow=Dot","value":{"farm:cow":[{"name":"Dot"}]}},
		{"edit-id":"u","operation":"delete","target":"/cow=Bess"},
		{"edit-id":"t","operation":"remove","target":"/cow=Bess"},
		{"edit-id":"s","operation":"remove","target":"barn"}`).
		json(`{"ietf-yang-patch:yang-patch-status":{"patch-id":"p","ok":[null]}}`)
	s.get(farm).json(`{"farm:farm":{"name":"Oak","cow":[{"name":"Dot"}],"chore":["c","a/b"]}}`).with("ETag", done.etag())
}

func TestPatchStatusNamesTheRefusedEdit(t *testing.T) {
	s := serveFarm(t)
	before := s.get(farm).body
	const good = `{"edit-id":"good","operation":"delete","target":"/farm:farm/name"},`
	for _, tc := range []struct {
		edit   string
		status int
		tag    string
	}{
		{`"operation":"delete","target":"/farm:farm/cow=Nell"`, 404, "data-missing"},
		{`"operation":"create","target":"/farm:farm/cow=Dot","value":{"cow":[{"name":"Dot"}]}`, 409, "data-exists"},
		{`"operation":"merge","target":"/farm:farm/acres","value":{"acres":0}`, 400, "invalid-value"},
		{`"operation":"merge","target":"/farm:farm/acres","value":{"name":"x"}`, 400, "unknown-element"},
		{`"operation":"merge","target":"/farm:farm/acres"`, 400, "missing-element"},
		{`"operation":"merge","target":"/farm:farm/weather","value":{"weather":{"degrees":1}}`, 400, "invalid-value"},
		{`"operation":"remove","target":"/farm:farm/acres","value":{"acres":1}`, 400, "unknown-element"},
		{`"operation":"remove","target":"/"`, 400, "invalid-value"},
		{`"operation":"remove","target":"/farm:farm/cow"`, 400, "invalid-value"},
		{`"operation":"remove","target":"/farm:rest"`, 400, "invalid-value"},
		{`"operation":"remove","target":"/farm:fram"`, 400, "unknown-element"},
		{`"operation":"remove"`, 400, "missing-element"},
		{`"target":"/farm:farm"`, 400, "missing-element"},
		{`"operation":"move","target":"/farm:farm/cow=Dot","where":"first"`, 400, "invalid-value"},
		{`"operation":"insert","target":"/farm:farm/chore=a","where":"after","value":{"chore":["a"]}`, 400, "missing-element"},
	} {
		s.patch("/restconf/data/", good+`{"edit-id":"bad",`+tc.edit+`}`).fails(tc.status, tc.tag).
			has(`"edit-status":{"edit":[{"edit-id":"bad","errors"`).lacks(`"ok"`)
	}
	s.patch(farm, `{"edit-id":"e","operation":"merge","target":"/cow=Dot/tag","value":{"tag":1}}`).
		fails(412, "operation-failed").has(`{"patch-id":"p","errors":`)
	s.patch(farm+"/cow=Nell", "").fails(404, "invalid-value").lacks("patch-id")
	s.patch(farm+"/cow", "").fails(400, "invalid-value")
	s.do("PATCH", farm, `{"yang-patch":{}}`, "Content-Type", patchType).fails(400, "missing-element")
	s.get(farm).json(before)
}

func TestPatchInCBOR(t *testing.T) {
	s := serve(t, loadWithSIDs(t, "testdata/yang"), restconf.Options{}).stock()
	type object = map[any]any
	const merge = 3
	patch := s.model.Structure("ietf-yang-patch", "yang-patch")
	edit, acres := patch.Child("edit"), s.model.Root.Child("farm:farm").Child("acres")
	delta := func(node, parent *schema.Node) int64 { return int64(node.SID) - int64(parent.SID) }
	below := func(parent *schema.Node, name string) int64 { return delta(parent.Child(name), parent) }
	send := func(id string, document object) reply {
		body, _ := cbor.Marshal(document)
		return s.do("PATCH", farm, string(body), "Content-Type", "application/yang-patch+cbor; id="+id).with("Content-Type", cborType+"; id="+id)
	}
	withSIDs := func(value int) object {
		return object{patch.SID: object{below(patch, "patch-id"): "p", below(patch, "edit"): []object{{
			below(edit, "edit-id"): "e", below(edit, "operation"): merge, below(edit, "target"): "/acres",
			below(edit, "value"): object{delta(acres, edit.Child("value")): value},
		}}}}
	}
	send("sid", withSIDs(7)).is(200)
	send("sid", withSIDs(0)).is(400).has("invalid-value")
	s.get(farm + "/acres").json(`{"farm:acres":7}`)
	send("name", object{patch.QName: object{"patch-id": "p", "edit": []object{{
		"edit-id": "e", "operation": merge, "target": "/acres", "value": object{"farm:acres": 8},
	}}}}).is(200).has("ok\xf6")
	s.get(farm + "/acres").json(`{"farm:acres":8}`)
}
