package codec

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/yanggate/yanggate/internal/textfile"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// source is the grammar of one format, seen as objects, arrays and values. It
// reports malformed input through its [input], and from then on finds nothing.
type source interface {
	// beginObject and beginArray enter the next value, or leave it unread and
	// return false if it is something else.
	beginObject() bool
	beginArray() bool
	// nextKey and nextItem move to the next value inside, or leave the object or
	// array and return false. They set the input's start, and nextKey its key.
	nextKey() bool
	nextItem() bool

	// value, opaque and skip each consume the next value, whatever it is. The
	// module is that of an identity written without one.
	value(t *schema.Type, module *schema.Module) (schema.Value, error)
	opaque(s *schema.Node) tree.Opaque
	skip()
	// describe words the next value for a message, as in "an array".
	describe() string
	// finish refuses whatever follows the document.
	finish()
}

// key is the name or the SID of a member. The name is valid until the next read.
type key struct {
	name []byte
	sid  schema.SID // absolute
	// namespace is set for an XML element that no loaded module can own.
	namespace string
}

func (k key) String() string {
	if k.sid != 0 {
		return fmt.Sprintf("SID %d", k.sid)
	}
	return quote(k.name)
}

// input is the state that a source shares with the reader on top of it.
type input struct {
	Decoder
	data  []byte
	pos   int
	start int // the offset of the current member or item
	depth int
	key   key

	faults []fault
	broken bool // the last fault is one that reading cannot recover from
}

// fault is a refusal on its way up. Its path grows as each enclosing node ends,
// when that node's keys are known wherever they stood.
type fault struct {
	*tree.Error
	offset int
}

// full reports whether further refusals would be discarded.
func (in *input) full() bool { return in.broken || len(in.faults) >= in.MaxErrors }

func (in *input) report(offset int, err error) {
	if !in.full() {
		in.faults = append(in.faults, fault{tree.AsErrors(err)[0], offset})
	}
}

func (in *input) refuse(offset int, tag tree.Tag, format string, args ...any) {
	if !in.full() {
		in.report(offset, tree.Errorf(tag, nil, format, args...))
	}
}

func (in *input) abort(offset int, tag tree.Tag, format string, args ...any) {
	if !in.broken {
		in.faults = append(in.faults, fault{tree.Errorf(tag, nil, format, args...), offset})
	}
	in.broken, in.pos = true, len(in.data)
}

func (in *input) malformed(offset int, format string, args ...any) {
	in.abort(offset, tree.MalformedMessage, format, args...)
}

// descend counts one more level of nesting, and reports whether it is allowed.
func (in *input) descend() bool {
	if in.depth++; in.depth > in.MaxDepth {
		in.abort(in.pos, tree.TooBig, "the data is nested more than %d levels deep", in.MaxDepth)
	}
	return !in.broken
}

// enclose puts step in front of the paths of the faults from index first on.
func (in *input) enclose(first int, step schema.Step) {
	for _, f := range in.faults[first:] {
		if step.IsWholeList() && len(f.Path) > 0 {
			// No path leads through an entry whose keys are unknown.
			f.Err, f.Path = fmt.Errorf("%s: %w", f.Path.String()[1:], f.Err), nil
		}
		f.Path = schema.Path{step}.Append(f.Path...)
	}
}

// positions words each of offsets, with "" for a negative one. It reads the text
// once, however many they are.
func (in *input) positions(offsets []int) []string {
	words := make(map[int]string, len(offsets))
	done, line, column := 0, 1, 1
	for _, offset := range slices.Compact(slices.Sorted(slices.Values(offsets))) {
		switch {
		case offset < 0:
		case in.Format.IsCBOR():
			words[offset] = "byte " + strconv.Itoa(offset)
		default:
			lines, columns := textfile.Position(in.data[done:], offset-done)
			if lines > 1 {
				column = 1
			}
			done, line, column = min(offset, len(in.data)), line+lines-1, column+columns-1
			words[offset] = fmt.Sprintf("line %d, column %d", line, column)
		}
	}
	positions := make([]string, len(offsets))
	for i, offset := range offsets {
		positions[i] = words[offset]
	}
	return positions
}

// errors returns every refusal, with paths that start with base.
func (in *input) errors(base schema.Path) tree.Errors {
	if len(in.faults) == 0 {
		return nil
	}
	list, offsets := make(tree.Errors, len(in.faults)), make([]int, len(in.faults))
	for i, f := range in.faults {
		list[i], offsets[i] = f.Error, f.offset
	}
	for i, position := range in.positions(offsets) {
		list[i].Path, list[i].Position = base.Append(list[i].Path...), position
	}
	return list
}

// err returns the refusal that matters most: malformed input, or else the first.
func (in *input) err(base schema.Path) error {
	switch list := in.errors(base); {
	case len(list) == 0:
		return nil
	case in.broken:
		return list[len(list)-1]
	default:
		return list[0]
	}
}

// errOtherKind says that a value is not even of the kind that a type is written as.
var errOtherKind = errors.New("the value is of another kind")

// quote shows a sender's text in a message, escaped and cut to a readable length.
func quote[Text string | []byte](text Text) string {
	const limit = 80
	if len(text) > limit {
		return strconv.Quote(string(text[:limit])) + "..."
	}
	return strconv.Quote(string(text))
}
