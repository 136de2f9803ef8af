package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/internal/textfile"
)

const (
	maxFaults = 20
	// Aliases let a small file stand for a huge or endless one.
	maxDepth = 64
	maxNodes = 2_000_000
)

// FromYAML sets the keys that the content of the named file has. Relative paths in
// it start at its folder. The error has a line for each fault.
func FromYAML[C any](config *C, name string, content []byte) error {
	document, err := parseYAML(content)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if document == nil {
		return nil
	}
	if budget := maxNodes; !expand(document, 0, &budget) {
		return fmt.Errorf("%s: with its aliases expanded, the file is too large or too deeply nested", name)
	}
	r := reader{file: name}
	r.read(document, "", field{Value: reflect.ValueOf(config).Elem()})
	return errors.Join(r.faults...)
}

func parseYAML(content []byte) (*yaml.Node, error) {
	text, err := textfile.Decode(content)
	if err != nil {
		return nil, err
	}
	var document *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var next yaml.Node
		switch err := decoder.Decode(&next); {
		case errors.Is(err, io.EOF):
			return document, nil
		case err != nil:
			return nil, syntaxError(err, text)
		case len(next.Content) == 0 || isNull(next.Content[0]):
		case document != nil:
			return nil, fmt.Errorf("line %d: a second document starts here; the file must hold one", next.Line)
		default:
			document = next.Content[0]
		}
	}
}

func syntaxError(err error, text []byte) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	if strings.HasPrefix(message, "found ") || strings.HasPrefix(message, "did not ") || strings.HasPrefix(message, "mapping ") {
		message = "line 1: " + message // the parser leaves out that one number
	}
	if bytes.Contains(text, []byte("\n\t")) {
		message += "; YAML is indented with spaces, not tabs"
	}
	if offset := bytes.IndexRune(text, '\u00a0'); offset >= 0 {
		line, _ := textfile.Position(text, offset)
		message += fmt.Sprintf("; line %d has a no-break space, which YAML does not take for a space", line)
	}
	return errors.New(message)
}

// expand replaces each alias by what it stands for, unless that is too much.
func expand(node *yaml.Node, depth int, budget *int) bool {
	if *budget--; *budget < 0 || depth > maxDepth {
		return false
	}
	for i, child := range node.Content {
		if child.Kind == yaml.AliasNode {
			node.Content[i] = child.Alias
		}
		if !expand(node.Content[i], depth+1, budget) {
			return false
		}
	}
	return true
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

type reader struct {
	file   string
	faults []error
}

func (r *reader) refuse(node *yaml.Node, key, format string, args ...any) {
	if key != "" {
		key += ": "
	}
	if len(r.faults) < maxFaults {
		r.faults = append(r.faults, fmt.Errorf("%s:%d:%d: %s%s", r.file, node.Line, node.Column, key, fmt.Sprintf(format, args...)))
	}
}

func (r *reader) read(node *yaml.Node, key string, f field) {
	switch {
	case f.Kind() == reflect.Slice:
		r.readList(node, key, f)
	case isNull(node):
	case f.option == "json" && node.Kind == yaml.MappingNode:
		f.SetString(string(appendJSON(nil, node)))
	case f.Kind() == reflect.Struct:
		r.readStruct(node, key, f)
	case f.Kind() == reflect.Map:
		r.readMap(node, key, f)
	case node.Kind != yaml.ScalarNode:
		r.refuse(node, key, "want a single value")
	case f.option == "path" && node.Value != "" && !filepath.IsAbs(node.Value):
		f.SetString(filepath.Join(filepath.Dir(r.file), node.Value))
	default:
		if err := f.set(node.Value); err != nil {
			r.refuse(node, key, "%v", err)
		}
	}
}

// readList takes a lone item for a list of one.
func (r *reader) readList(node *yaml.Node, key string, f field) {
	items := node.Content
	if node.Kind != yaml.SequenceNode && !isNull(node) {
		items = []*yaml.Node{node}
	}
	f.Set(reflect.MakeSlice(f.Type(), len(items), len(items)))
	for i, item := range items {
		if isNull(item) {
			r.refuse(item, key, "this item is empty")
		}
		r.read(item, key, field{f.Index(i), f.option})
	}
}

func (r *reader) readStruct(node *yaml.Node, key string, group field) {
	var known []string
	byKey := map[string]field{}
	for name, f := range fields(group.Value) {
		known, byKey[name] = append(known, name), f
	}
	if node.Kind != yaml.MappingNode {
		// What stands here instead is not quoted: it may be a secret.
		r.refuse(node, key, "want a mapping, with keys among %s", strings.Join(known, ", "))
		return
	}
	r.eachMember(node, key, func(name, value *yaml.Node) {
		if f, found := byKey[name.Value]; found {
			r.read(value, strings.TrimPrefix(key+"."+name.Value, "."), f)
		} else {
			r.refuse(name, key, "unknown key %q%s", name.Value, suggest.Choices(name.Value, known))
		}
	})
}

func (r *reader) readMap(node *yaml.Node, key string, f field) {
	if node.Kind != yaml.MappingNode {
		r.refuse(node, key, "want a mapping")
		return
	}
	f.Set(reflect.MakeMap(f.Type()))
	r.eachMember(node, key, func(name, value *yaml.Node) {
		item := reflect.New(f.Type().Elem()).Elem()
		r.read(value, key+"."+name.Value, field{item, f.option})
		f.SetMapIndex(reflect.ValueOf(name.Value), item)
	})
}

// eachMember visits the members that a merge key ("<<") brings before the mapping's own.
func (r *reader) eachMember(mapping *yaml.Node, key string, visit func(name, value *yaml.Node)) {
	isMerge := func(i int) bool {
		return mapping.Content[i].ShortTag() == "!!merge" && mapping.Content[i+1].Kind == yaml.MappingNode
	}
	for i := 0; i < len(mapping.Content); i += 2 {
		if isMerge(i) {
			r.eachMember(mapping.Content[i+1], key, visit)
		}
	}
	lines := map[string]int{}
	for i := 0; i < len(mapping.Content); i += 2 {
		name := mapping.Content[i]
		if line, twice := lines[name.Value]; twice {
			r.refuse(name, key, "the key %q is on line %d already", name.Value, line)
		} else if lines[name.Value] = name.Line; !isMerge(i) {
			visit(name, mapping.Content[i+1])
		}
	}
}
