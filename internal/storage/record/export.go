package record

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/schema"
)

// WriteJSON writes the document in the form of RFC 7951. Anydata and anyxml that
// arrived as CBOR or XML has no such form: it is written as a string, of base64 or
// of the XML, and the error then names those nodes.
func (d *Document) WriteJSON(w io.Writer) error {
	e := exporter{out: jsontext.NewEncoder(w, jsontext.WithIndent("  "), jsontext.AllowDuplicateNames(true))}
	e.value(&d.root)
	return errors.Join(append(e.warnings, e.err)...)
}

type exporter struct {
	out      *jsontext.Encoder
	err      error // the first failure to write
	warnings []error
}

func (e *exporter) tokens(tokens ...jsontext.Token) {
	for i := 0; e.err == nil && i < len(tokens); i++ {
		e.err = e.out.WriteToken(tokens[i])
	}
}

// raw falls back on a string, so that damaged text does not end the export.
func (e *exporter) raw(text []byte) {
	if value := jsontext.Value(text); !value.IsValid() {
		e.tokens(jsontext.String(string(text)))
	} else if e.err == nil {
		e.err = e.out.WriteValue(value)
	}
}

func (e *exporter) value(it *item) {
	switch it.Form {
	case branchForm:
		e.object(it)
	case listForm:
		e.tokens(jsontext.BeginArray)
		for _, entry := range it.parts() {
			e.value(entry)
		}
		e.tokens(jsontext.EndArray)
	case jsonForm:
		e.raw(it.Content)
	case cborForm:
		e.foreign("CBOR, in base64", base64.StdEncoding.EncodeToString(it.Content))
	case xmlForm:
		e.foreign("XML", string(it.Content))
	default:
		e.scalar(schema.TypeKind(it.Form-valueForms), it.Text)
	}
}

func (e *exporter) foreign(syntax, text string) {
	e.tokens(jsontext.String(text))
	e.warnings = append(e.warnings, fmt.Errorf("%s has no JSON form and is written as a string of %s", e.out.StackPointer(), syntax))
}

// scalar follows RFC 7951, Section 6.
func (e *exporter) scalar(kind schema.TypeKind, text string) {
	switch {
	case kind == schema.Empty:
		e.tokens(jsontext.BeginArray, jsontext.Null, jsontext.EndArray)
	case kind == schema.Boolean, kind < schema.Uint64 && kind != schema.Int64:
		e.raw([]byte(text))
	default:
		e.tokens(jsontext.String(text))
	}
}

// object places annotations as RFC 7952, Section 5.2 says.
func (e *exporter) object(it *item) {
	e.tokens(jsontext.BeginObject)
	if it.Annotations != nil {
		e.tokens(jsontext.String("@"))
		e.annotations(it)
	}
	for _, child := range it.Parts {
		entries := child.parts()
		if child.Form == listForm && len(entries) == 0 {
			continue
		}
		e.tokens(jsontext.String(child.Name))
		e.value(child)
		if isAnnotatedValue(child) {
			e.tokens(jsontext.String("@" + child.Name))
			e.annotations(child)
		} else if child.Form == listForm && slices.ContainsFunc(entries, isAnnotatedValue) {
			e.tokens(jsontext.String("@"+child.Name), jsontext.BeginArray)
			for _, entry := range entries {
				e.annotations(entry)
			}
			e.tokens(jsontext.EndArray)
		}
	}
	e.tokens(jsontext.EndObject)
}

func isAnnotatedValue(it *item) bool { return it.Form != branchForm && it.Annotations != nil }

func (e *exporter) annotations(it *item) {
	if it.Annotations == nil {
		e.tokens(jsontext.Null)
		return
	}
	e.object(&item{Parts: it.Annotations})
}
