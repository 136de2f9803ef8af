package sidfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/internal/textfile"
)

const wrapper = "ietf-sid-file:sid-file"

// Parse reads a .sid file as an editor saved it. An error starts with path and
// the line. It does not compare items with each other, or with the ranges.
func Parse(path string, data []byte) (*File, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	r := reader{in: jsontext.NewDecoder(bytes.NewBuffer(text)), text: text, line: 1, file: File{Source: string(text)}}
	if err := r.document(); err != nil {
		offset := int(r.in.InputOffset())
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			offset, err = int(syntax.ByteOffset), fmt.Errorf("this is not valid JSON: %w", syntax.Err)
		}
		line, column := textfile.Position(text, offset)
		return nil, fmt.Errorf("%s:%d:%d: %w", path, line, column, err)
	}
	return &r.file, nil
}

type reader struct {
	in      *jsontext.Decoder
	text    []byte
	line    int // of the offset counted
	counted int
	file    File
}

func (r *reader) document() error {
	if len(bytes.TrimSpace(r.text)) == 0 {
		return errors.New("the file is empty")
	}
	if err := r.object(r.fileMember); err != nil {
		return err
	}
	if _, err := r.in.ReadToken(); !errors.Is(err, io.EOF) {
		return errors.New("text follows the end of the JSON object")
	}
	if r.file.Module == "" {
		return errors.New("module-name is missing, so this is not a .sid file (RFC 9595, Section 4)")
	}
	if r.file.Revision == "unknown" { // pyang's word for none
		r.file.Revision = ""
	}
	return nil
}

func (r *reader) fileMember(name string) error {
	switch f := &r.file; name {
	case wrapper, "sid-file":
		if r.in.StackDepth() > 1 {
			return fmt.Errorf("%s is inside itself", name)
		}
		return r.object(r.fileMember)
	case "module-name":
		return r.string(name, &f.Module)
	case "module-revision":
		return r.string(name, &f.Revision)
	case "sid-file-status":
		return r.string(name, &f.Status)
	case "description":
		return r.string(name, &f.Description)
	case "sid-file-version":
		var version uint64
		err := r.number(name, &version, 0, math.MaxUint32)
		f.Version = uint32(version)
		return err
	case "dependency-revision", "dependencies-revisions":
		return r.array(r.dependency)
	case "assignment-range", "assignment-ranges":
		return r.array(r.assignmentRange)
	case "item", "items":
		return r.array(r.item)
	}
	return r.in.SkipValue()
}

func (r *reader) dependency() error {
	var d Dependency
	err := r.object(func(name string) error {
		switch name {
		case "module-name":
			return r.string(name, &d.Module)
		case "module-revision":
			return r.string(name, &d.Revision)
		}
		return r.in.SkipValue()
	})
	r.file.Dependencies = append(r.file.Dependencies, d)
	return err
}

func (r *reader) assignmentRange() error {
	var block Range
	err := r.object(func(name string) error {
		switch name {
		case "entry-point":
			return r.number(name, &block.EntryPoint, 0, MaxSID)
		case "size":
			return r.number(name, &block.Size, 0, MaxSID)
		}
		return r.in.SkipValue()
	})
	r.file.Ranges = append(r.file.Ranges, block)
	return err
}

func (r *reader) item() error {
	var item Item
	err := r.object(func(name string) error {
		switch name {
		case "namespace":
			return r.string(name, &item.Namespace)
		case "identifier":
			item.Line = r.currentLine()
			return r.string(name, &item.Identifier)
		case "status":
			return r.string(name, &item.Status)
		case "sid":
			return r.number(name, &item.SID, 1, MaxSID)
		}
		return r.in.SkipValue()
	})
	if item.Namespace == "rpc" || item.Namespace == "action" || item.Namespace == "notification" {
		item.Namespace = Data // early drafts kept them apart
	}
	switch {
	case err != nil:
		return err
	case item.Identifier == "" || item.SID == 0:
		return errors.New("an item needs a namespace, an identifier and a sid")
	case item.Namespace != Module && item.Namespace != Identity && item.Namespace != Feature && item.Namespace != Data:
		return fmt.Errorf("the namespace %.40q of item %.200q is not module, identity, feature or data", item.Namespace, item.Identifier)
	case item.Namespace == Data && !strings.HasPrefix(item.Identifier, "/"):
		return fmt.Errorf("the data item %.200q is not a path such as /module:node", item.Identifier)
	}
	r.file.Items = append(r.file.Items, item)
	return nil
}

func (r *reader) currentLine() int {
	offset := int(r.in.InputOffset())
	r.line += bytes.Count(r.text[r.counted:offset], []byte("\n"))
	r.counted = offset
	return r.line
}

func (r *reader) object(member func(name string) error) error {
	return r.sequence('{', '}', "an object", func() error {
		name, err := r.in.ReadToken()
		if err != nil {
			return err
		}
		return member(name.String())
	})
}

func (r *reader) array(element func() error) error { return r.sequence('[', ']', "an array", element) }

func (r *reader) sequence(start, end jsontext.Kind, what string, each func() error) error {
	token, err := r.in.ReadToken()
	if err != nil {
		return err
	}
	if token.Kind() != start {
		return errors.New("expected " + what)
	}
	for r.in.PeekKind() != end {
		if err := each(); err != nil {
			return err
		}
	}
	_, err = r.in.ReadToken()
	return err
}

func (r *reader) string(name string, into *string) error {
	token, err := r.in.ReadToken()
	if err != nil {
		return err
	}
	if token.Kind() != '"' {
		return fmt.Errorf("%s must be a string", name)
	}
	*into = token.String()
	return nil
}

// number reads a bare or a quoted integer: the dialects differ.
func (r *reader) number(name string, into *uint64, lowest, highest uint64) error {
	token, err := r.in.ReadToken()
	if err != nil {
		return err
	}
	if *into, err = strconv.ParseUint(token.String(), 10, 64); err != nil || *into < lowest || *into > highest {
		return fmt.Errorf("%s %.40q is not an integer from %d to %d", name, token.String(), lowest, highest)
	}
	return nil
}
