package codec

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"testing"
)

func FuzzXMLTokens(f *testing.F) {
	for _, seed := range []string{
		`<a xmlns="urn:a" xmlns:p="urn:p"><p:b c="" p:d='e'>text</p:b><f/><g h="i"/>x &amp; y<j.k-1>]]></j.k-1></a >`,
		"<?xml version=\"1.0\"?>\r\n<a>\n\t<!-- b --><c><![CDATA[<d>]]>e</c>é<é></é></a>\n",
		`<a:b:c></a:b:c><:a></:a><a:></a:><a:1></a:1><a b="1"c="2"  d = "&lt;>"><!DOCTYPE e><1>`,
		`<a b="<">`, `<a b="c`, `<a b`, `</a`, `<a>b`, `<a >`, `</>`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, document []byte) {
		ours, theirs := newXMLTokens(document), xml.NewDecoder(bytes.NewReader(document))
		for {
			kind, err := ours.next()
			want, wantErr := theirs.RawToken()
			if (err == nil) != (wantErr == nil) || int64(ours.offset) != theirs.InputOffset() {
				t.Fatalf("error %v at %d, want %v at %d", err, ours.offset, wantErr, theirs.InputOffset())
			}
			var got xml.Token
			switch kind {
			case xmlNothing:
				return
			case xmlStart:
				got = xml.StartElement{Name: ours.name, Attr: ours.attributes}
			case xmlEnd:
				got = xml.EndElement{Name: ours.name}
			case xmlChars:
				got = xml.CharData(ours.chars)
			default:
				continue // these come from encoding/xml in any case
			}
			if fmt.Sprintf("%T%[1]q", got) != fmt.Sprintf("%T%[1]q", want) {
				t.Fatalf("token before %d = %q, want %q", ours.offset, got, want)
			}
		}
	})
}
