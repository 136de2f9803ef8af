package codec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// A key may itself be an instance-identifier, but two kinds of quote nest only so far.
const maxPathDepth = 4

func (s *cborSource) instanceIdentifier(t *schema.Type) (schema.Value, error) {
	id, err := s.identifier()
	switch {
	case err != nil:
		return schema.Value{}, invalid("not an instance-identifier: %v", err)
	case id.Path == nil:
		return schema.Value{}, badValue(strconv.FormatUint(uint64(id.SID), 10), "is not the SID of a known node")
	}
	return t.FromPath(id.Path)
}

// identifier reads a SID, or an array of a SID and the keys that lead to its node
// (RFC 9254, Section 6.13.1). The keys of the node itself may be left out. After
// an error the rest of the item is unread.
func (s *cborSource) identifier() (Identifier, error) {
	isArray := s.beginArray()
	if isArray && !s.nextItem() || s.peek().major != majorUint {
		return Identifier{}, tree.Errorf(tree.MalformedMessage, nil,
			"an instance-identifier must be a SID, or an array that starts with one (RFC 9254, Section 6.13.1)")
	}
	id := Identifier{SID: schema.SID(s.head().argument)}
	more := isArray && s.nextItem()
	if id.Path = s.pathTo(id.SID); id.Path == nil {
		for ; more; more = s.nextItem() {
			s.skip()
		}
		return id, nil
	}
	if s.pathDepth == maxPathDepth {
		return id, invalid("instance-identifiers are nested too deeply")
	}
	s.pathDepth++
	more, err := s.keys(id.Path, more)
	s.pathDepth--
	if err == nil && more {
		err = tree.Errorf(tree.InvalidValue, id.Path, "the instance-identifier has more keys than its lists")
	}
	return id, err
}

// pathTo returns the steps to a data node, operation or notification, without keys.
func (s *cborSource) pathTo(sid schema.SID) schema.Path {
	node := s.Model.NodeBySID(sid)
	if node == nil || node.Kind == schema.Choice || node.Kind == schema.Case {
		return nil
	}
	length, root := 0, node
	for ; root.Parent != nil; root = root.Parent {
		length++
	}
	if root != s.Model.Root {
		return nil
	}
	path := make(schema.Path, length)
	for i := range slices.Backward(path) {
		path[i].Node, node = node, node.Parent
	}
	return path
}

// keys fills in path's keys while there are more, and reports whether any are left.
func (s *cborSource) keys(path schema.Path, more bool) (bool, error) {
	for i := range path {
		step := &path[i]
		if !step.Node.HasEntries() || i == len(path)-1 && !more {
			continue
		}
		leaves := step.Node.KeyLeaves()
		if len(leaves) == 0 {
			return more, tree.Errorf(tree.InvalidValue, path[:i+1], "list %s has no keys that could select an entry", step.Node.Name)
		}
		keys := make([]schema.Value, len(leaves))
		for k, leaf := range leaves {
			if !more {
				return more, tree.Errorf(tree.MissingElement, path[:i+1],
					"the instance-identifier lacks the key %s", leaf.Name).WithAppTag(tree.MissingKey)
			}
			var err error
			if keys[k], err = s.value(leaf.Type, leaf.Module); err != nil {
				return more, tree.Errorf(tree.InvalidValue, path[:i+1], "key %s: %w", leaf.Name, tree.AsErrors(err)[0].Err)
			}
			more = s.nextItem()
		}
		step.Keys = keys
	}
	return more, nil
}

// cborPath writes path as SID and keys if the format has SIDs and they can
// express it, and else as text.
func (w *writer) cborPath(path schema.Path) {
	target, keys := path.Last().Node, 0
	for _, step := range path {
		keys += len(step.Keys)
	}
	byPosition := slices.ContainsFunc(path, func(step schema.Step) bool { return step.Position > 0 })
	if byPosition && w.Format == CBORSID {
		w.unwritable(target, "%s selects an entry by position, which SIDs cannot express", path)
	}
	if byPosition || w.sid(target, target.SID) == 0 {
		if slices.ContainsFunc(path, hasUnquotableKey) {
			w.unwritable(target, "a key has both kinds of quote, which an instance-identifier cannot hold as text")
		}
		w.buf = appendString(w.buf, majorText, path.String())
		return
	}
	if keys > 0 {
		w.buf = appendHead(w.buf, majorArray, uint64(1+keys))
	}
	w.buf = appendHead(w.buf, majorUint, uint64(target.SID))
	for _, step := range path {
		for i, key := range step.Keys {
			w.cborValue(step.Node.KeyLeaves()[i], key)
		}
	}
}

func hasUnquotableKey(step schema.Step) bool {
	return slices.ContainsFunc(step.Keys, func(key schema.Value) bool {
		return strings.Contains(key.String(), "'") && strings.Contains(key.String(), `"`)
	})
}
