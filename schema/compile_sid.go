package schema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// claim is an item with its file.
type claim struct {
	*sidfile.Item
	file *yangset.SIDFile
}

func (cl claim) String() string {
	if cl.Namespace == sidfile.Identity || cl.Namespace == sidfile.Feature {
		return cl.Namespace + " " + cl.file.Module + ":" + cl.Identifier
	}
	return cl.Namespace + " " + cl.Identifier
}

func collision(mine, other claim) error {
	advice := ""
	if mine.file.Module != other.file.Module {
		advice = "; modules that are loaded together need ranges of their own"
	}
	return fmt.Errorf("%s: SID %d is given to %s, and to %s at %s%s", mine.location(), mine.SID, mine, other, other.location(), advice)
}

func (cl claim) location() string { return fmt.Sprintf("%s:%d", cl.file.Path, cl.Line) }

// assignSIDs gives out the SIDs of files, in which the built-in ones come last.
// An item that names nothing in the model, as after a deviation, still holds its SID.
func (c *compiler) assignSIDs(files []yangset.SIDFile) {
	claims := map[SID]claim{}
	for i := range files {
		file := &files[i]
		taken := func(item sidfile.Item) bool { return claims[SID(item.SID)].Item != nil }
		// Errors must stay writable, and their SIDs are never looked up in a request.
		if file.Builtin && file.Module != "ietf-coreconf" && slices.ContainsFunc(file.Items, taken) {
			continue
		}
		module := c.model.Module(file.Module)
		if module.SIDSource == "" {
			module.SIDSource = file.Source
		}
		withChoices := c.namesChoices(file)
		slices.SortStableFunc(file.Items, obsoleteLast)
		reported := map[*yangset.SIDFile]bool{} // two files that overlap do so many times
		for j := range file.Items {
			mine := claim{&file.Items[j], file}
			other, collides := claims[SID(mine.SID)]
			if !collides {
				claims[SID(mine.SID)] = mine
			}
			if collides && !file.Builtin && !c.sameItem(mine, other) {
				if !reported[other.file] {
					c.faults.Add(collision(mine, other))
				}
				reported[other.file] = other.file != file
				continue
			}
			c.assignSID(mine, module, withChoices, !collides)
		}
	}
}

// obsoleteLast lets an item's present SID go before one that it once had.
func obsoleteLast(a, b sidfile.Item) int {
	switch {
	case (a.Status == "obsolete") == (b.Status == "obsolete"):
		return 0
	case a.Status == "obsolete":
		return 1
	}
	return -1
}

// sameItem reports whether two claims are for one thing, perhaps in two dialects.
func (c *compiler) sameItem(a, b claim) bool {
	if a.file.Module != b.file.Module || a.Namespace != b.Namespace {
		return false
	}
	if a.Identifier == b.Identifier || a.Namespace != sidfile.Data {
		return a.Identifier == b.Identifier
	}
	nodes := c.nodesAt(a.Identifier, false)
	return len(nodes) > 0 && slices.Equal(nodes, c.nodesAt(b.Identifier, false))
}

func (c *compiler) assignSID(cl claim, module *Module, withChoices, findable bool) {
	sid := SID(cl.SID)
	set := func(field *SID) bool {
		if *field = cmp.Or(*field, sid); *field != sid && cl.Status != "obsolete" && !cl.file.Builtin {
			c.faults.Add(fmt.Errorf("%s: %s is given SID %d, but has SID %d already", cl.location(), cl, sid, *field))
		}
		return *field == sid
	}
	switch cl.Namespace {
	case sidfile.Module:
		if cl.Identifier == module.Name {
			set(&module.SID)
		} else if i := slices.IndexFunc(module.Submodules, func(s Submodule) bool { return s.Name == cl.Identifier }); i >= 0 {
			set(&module.Submodules[i].SID)
		}
	case sidfile.Feature:
		if i := slices.IndexFunc(module.Features, func(f Feature) bool { return f.Name == cl.Identifier }); i >= 0 {
			set(&module.Features[i].SID)
		}
	case sidfile.Identity:
		if id := module.Identity(cl.Identifier); id != nil {
			if set(&id.SID) && findable {
				c.model.identityBySID[sid] = id
			}
		}
	case sidfile.Data:
		for _, n := range slices.Backward(c.nodesAt(cl.Identifier, withChoices)) {
			if set(&n.SID) && findable && n.Kind != Choice && n.Kind != Case {
				c.model.nodeBySID[sid] = n
			}
		}
	}
}

// namesChoices tells the dialect of a file: whether its paths have steps for
// choices and cases.
func (c *compiler) namesChoices(file *yangset.SIDFile) bool {
	return slices.ContainsFunc(file.Items, func(item sidfile.Item) bool {
		return item.Namespace == sidfile.Data && len(c.walkSIDPath(item.Identifier, false)) == 0 &&
			len(c.walkSIDPath(item.Identifier, true)) > 0
	})
}

// nodesAt returns what a path names, trying the file's own dialect first.
func (c *compiler) nodesAt(path string, withChoices bool) []*Node {
	if nodes := c.walkSIDPath(path, withChoices); len(nodes) > 0 {
		return nodes
	}
	return c.walkSIDPath(path, !withChoices)
}

// walkSIDPath returns one node at most, unless the path leaves out input and
// output and both have that name.
func (c *compiler) walkSIDPath(path string, withChoices bool) []*Node {
	path = strings.TrimPrefix(path, "/")
	if nodes := c.descend(c.model.Root, path, "", withChoices); len(nodes) > 0 {
		return nodes
	}
	for _, top := range c.model.Structures {
		if nodes := c.descend(top.Parent, path, "", withChoices); len(nodes) > 0 {
			return nodes
		}
		// Some tools start the path with the name of the yang-data statement.
		if rest, named := strings.CutPrefix(path, c.templates[top.Parent]+"/"); named {
			if nodes := c.descend(top.Parent, rest, top.Module.Name, withChoices); len(nodes) > 0 {
				return nodes
			}
		}
	}
	return nil
}

// descend follows path from at. A bare name is in the module of the step before.
func (c *compiler) descend(at *Node, path, module string, withChoices bool) []*Node {
	step, rest, more := strings.Cut(path, "/")
	prefix, name := yangstmt.SplitName(step)
	if prefix != "" {
		module = prefix
	}
	var child *Node
	if !withChoices {
		child = at.Child(module + ":" + name)
	} else if i := slices.IndexFunc(at.Body, func(n *Node) bool { return n.Name == name && n.Module.Name == module }); i >= 0 {
		child = at.Body[i]
	}
	switch {
	case child == nil && at.Input != nil:
		return append(c.descend(at.Input, path, module, withChoices), c.descend(at.Output, path, module, withChoices)...)
	case child == nil:
		return nil
	case more:
		return c.descend(child, rest, module, withChoices)
	}
	return []*Node{child}
}
