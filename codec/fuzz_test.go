package codec_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func FuzzJSON(f *testing.F) {
	fuzzDocuments(f, codec.JSON, jsonRefusals(), escapedJSON,
		`{"zoo:zoo":{"extra":{"@":{},"m:a":[{"b":[null]}]},"blob":[1.5,{}],"@blob":{"zoo:weight":1}}}`,
		`{"zoo:types":{"filter":"/zoo:zoo/pen[size='zoo:cat']"}}`, `{"zoo:pen":{"size":1}}`)
}

func FuzzCBOR(f *testing.F) {
	fuzzDocuments(f, codec.CBOR, cborRefusals(), `{60200: {3: [{1: "a", 2: 1, 12: {1: "Tom"}}]}}`,
		`{_ 60200: {23: {9000: {"a": null}}, 24: [_ 1.5, {"a": 1(2)}]}}`, `{60203: {3: 1}}`)
}

func FuzzXML(f *testing.F) {
	fuzzDocuments(f, codec.XML, xmlRefusals(), `<closing xmlns="urn:test:zoo"/>`, `<pen><size>1</size></pen>`,
		`<zoo xmlns="urn:test:zoo" xmlns:a="urn:a"><extra><a:b>a:c</a:b></extra><blob>x<![CDATA[y]]><i/></blob></zoo>`)
}

func fuzzDocuments(f *testing.F, format codec.Format, refusals []refusal, seeds ...string) {
	z := zoo(f)
	for _, tc := range refusals {
		seeds = append(seeds, tc.input)
	}
	for _, seed := range seeds {
		f.Add(z.bytes(format, seed))
	}
	for seed := range uint64(8) {
		f.Add(z.encode(format, treegen.New(z.model, seed, treegen.Options{State: true, Annotations: !format.IsCBOR()}).Root()))
	}
	d, pen := z.decoder(format), z.path(penA1)
	f.Fuzz(func(t *testing.T, data []byte) {
		z := z.in(t)
		if root, err := d.Node(data, nil); z.accepted(root, err) {
			z.checkDocument(format, data, root)
		}
		if root, err := d.File(data); !root.Exists() {
			t.Errorf("File gave no root: %v", err)
		}
		d.Locate(data, pen)
		z.accepted(d.Patch(data, pen))
		z.accepted(d.Child(data, pen.Parent()))
		if event, err := d.Notification(data); z.accepted(event.Content, err) {
			if _, err := (codec.Encoder{Format: format}).AppendNotification(nil, event); err != nil {
				t.Errorf("the notification cannot be written back: %v", err)
			}
		}
	})
}

// accepted checks that there is either a node or a proper refusal.
func (f fixture) accepted(node tree.Node, err error) bool {
	f.Helper()
	if refusal, ok := errors.AsType[*tree.Error](err); node.Exists() == ok || ok && refusal.Tag == tree.OperationFailed {
		f.Fatalf("node exists: %t, error: %v", node.Exists(), err)
	}
	return err == nil
}

func (f fixture) checkDocument(from codec.Format, data []byte, root tree.Node) {
	mode := must(cbor.DecOptions{MaxNestedLevels: 1000}.DecMode())
	if from == codec.JSON && !json.Valid(bytes.TrimPrefix(data, []byte("\uFEFF"))) || from.IsCBOR() && mode.Wellformed(data) != nil {
		f.Fatal("an independent parser refuses the input")
	}
	f.wantRoundTrip(codec.Encoder{Format: from}, nil, root)
	for _, to := range formats() {
		e := codec.Encoder{Format: to, Wrap: true}
		converted, err := e.Append(nil, root)
		if (err == nil) != (e.Check(root) == nil) || err != nil && to == from {
			f.Fatalf("%s: Append gives %v, Check %v", to, err, e.Check(root))
		}
		if err != nil {
			continue
		}
		// The wrapper adds a level.
		_, err = codec.Decoder{Model: f.model, Format: to, MaxDepth: 1000}.Node(converted, nil)
		if err != nil {
			f.Fatalf("%s: we refuse our own %q: %v", to, converted, err)
		}
	}
}

func FuzzSequences(f *testing.F) {
	z := zoo(f)
	for _, seed := range []string{
		`60300, [60209, "a", 1, 60002], [7, {}], "/zoo:zoo/tag"`, `{60217: [null]}, {60203: {1: "a", 2: 1}}, {60202: null}`,
		`{[60210, "a", 1]: {2: true}}`, `{60203: [{1: "a", 2: 1}]}, null`, `{[60123, [8, h'40']]: [8, h'40']}`, `{60223: {9000: 1}}`,
	} {
		f.Add(parseDiag(f, seed))
	}
	d, e, asked := z.decoder(codec.CBOR), codec.Encoder{Format: codec.CBOR}, []schema.Path{z.path(penA1), z.path("/zoo:zoo/manual")}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, malformation := codec.Diagnose(z.model, data)
		ids, idsErr := d.Identifiers(data)
		instances, instancesErr := d.Instances(data)
		_, repliesErr := d.Replies(data, asked)
		if malformation != nil && (idsErr == nil || instancesErr == nil || repliesErr == nil) {
			t.Fatalf("accepted, although %v", malformation)
		}
		for _, id := range ids {
			if id.Path == nil {
				continue
			}
			if back, err := d.Identifiers(must(e.AppendIdentifier(nil, id.Path))); err != nil || !back[0].Path.Equal(id.Path) {
				t.Fatalf("%s did not come back: %v", id.Path, err)
			}
		}
		for _, instance := range instances {
			back, err := d.Instances(must(e.AppendInstance(nil, instance)))
			if err != nil || !back[0].Path.Equal(instance.Path) || !back[0].Node.Equal(instance.Node) {
				t.Fatalf("the instance at %s did not come back: %v", instance.Path, err)
			}
		}
	})
}
