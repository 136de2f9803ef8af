package codec_test

import (
	"testing"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/tree"
)

const escapedJSON = `{"ietf-restconf:notification":{"eventTime":"2026-01-31T12:00:00.5Z",` +
	`"zoo:zoo":{"pen":[{"row":"a","number":1,"escaped":{"who":"Tom"}}]}}}`

func TestNotifications(t *testing.T) {
	f := zoo(t)
	at := time.Date(2026, 1, 31, 12, 0, 0, 5e8, time.UTC)
	nested := codec.Notification{Path: f.path(penA1 + "/escaped"), Content: f.decode(codec.JSON, penA1+"/escaped", `{"escaped":{"who":"Tom"}}`), Time: at}
	top := codec.Notification{Path: f.path("/zoo:closing"), Content: f.decode(codec.JSON, "/zoo:closing", `{"closing":{}}`)}
	for _, tc := range []struct {
		format codec.Format
		event  codec.Notification
		text   string
	}{
		{codec.JSON, nested, escapedJSON},
		{codec.JSON, top, `{"zoo:closing":{}}`},
		{codec.XML, nested, `<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><eventTime>2026-01-31T12:00:00.5Z</eventTime>` +
			`<zoo xmlns="urn:test:zoo"><pen><row>a</row><number>1</number><escaped><who>Tom</who></escaped></pen></zoo></notification>`},
		{codec.XML, top, `<closing xmlns="urn:test:zoo"/>`},
		{codec.CBORSID, nested, `{60200: {3: [{1: "a", 2: 1, 12: {1: "Tom"}}]}}`},
		{codec.CBORName, top, `{"zoo:closing": {}}`},
	} {
		data := must(codec.Encoder{Format: tc.format}.AppendNotification(nil, tc.event))
		f.wantBytes(tc.format, data, tc.text)
		got, err := f.decoder(tc.format).Notification(data)
		if err != nil || !got.Path.Equal(tc.event.Path) || !got.Content.Equal(tc.event.Content) || !tc.format.IsCBOR() && !got.Time.Equal(tc.event.Time) {
			t.Errorf("%s: came back at %s, %s, error %v", tc.text, got.Path, got.Time, err)
		}
	}
}

func TestNotificationRefusals(t *testing.T) {
	f := zoo(t)
	for _, tc := range []refusal{
		{`{}`, tree.MissingElement, "/"},
		{`{"zoo:closed":{}}`, unknown, "/"},
		{`{"zoo:motto":"a"}`, unknown, "/"},
		{`{"zoo:closing":{},"zoo:closing":{}}`, unknown, "/"},
		{`{"zoo:zoo":{}}`, tree.MissingElement, "/zoo:zoo"},
		{`{"zoo:zoo":{"pen":[]}}`, invalid, "/zoo:zoo"},
		{`{"zoo:zoo":{"pen":[{"row":"a","escaped":{}}]}}`, tree.MissingElement, "/zoo:zoo/pen"},
		{`{"zoo:zoo":{"pen":[{"escaped":{"who":1},"row":"a","number":1}]}}`, invalid, penA1 + "/escaped/who"},
		{`{"zoo:zoo":{"pen":[{"row":"a","number":1,"size":1,"escaped":{}}]}}`, unknown, penA1},
		{`{"ietf-restconf:notification":{"eventTime":"noon","zoo:closing":{}}}`, invalid, "/"},
	} {
		_, err := f.decoder(codec.JSON).Notification([]byte(tc.input))
		f.wantRefusal(err, tc.tag, tc.path)
	}
}

func TestAttributesOfAncestorsAreNotDropped(t *testing.T) {
	f := zoo(t)
	for attribute, tag := range map[string]tree.Tag{`z:note="n"`: tree.BadAttribute, `other="n"`: tree.UnknownAttribute} {
		_, err := f.decoder(codec.XML).Notification([]byte(`<zoo xmlns="urn:test:zoo" xmlns:z="urn:test:zoo">` +
			`<pen ` + attribute + `><row>a</row><number>1</number><escaped/></pen></zoo>`))
		f.wantRefusal(err, tag, "/zoo:zoo")
	}
}
