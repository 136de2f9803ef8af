package validate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// An error tells of no value but that of the node at its path, so that access
// control can decide by the path alone who may see it.

func (p *pass) report(e *tree.Error) {
	if p.room > 0 {
		p.room--
		p.errors = append(p.errors, e)
	}
}

// checkBudget gives the pass up if an evaluation at n failed, or all took too long.
func (w *walker) checkBudget(n *xpath.Node) {
	if w.stopped == nil && w.options.stops(w.view) {
		w.stopped = w.options.whyStopped(w.view, n.Path())
	}
}

// stops reports whether an evaluation in view failed, or all took too long.
func (o Options) stops(view *xpath.View) bool {
	return view.Err() != nil || view.Work()/evaluationsPerPass > o.MaxXPathWork
}

func (o Options) whyStopped(view *xpath.View, path schema.Path) *tree.Error {
	err := view.Err()
	if err == nil {
		return tree.Errorf(tree.ResourceDenied, path, "the XPath expressions together need more than the limit of %d steps",
			evaluationsPerPass*o.MaxXPathWork)
	}
	if _, exhausted := errors.AsType[*xpath.WorkError](err); exhausted {
		return &tree.Error{Tag: tree.ResourceDenied, Path: path, Err: err}
	}
	return &tree.Error{Tag: tree.OperationFailed, Path: path, Err: err}
}

// verdict returns the errors of the pass in document order, or nil.
func (p *pass) verdict() error {
	p.after.checkBudget(p.base)
	if p.before.view != nil {
		p.before.checkBudget(p.base)
	}
	if p.stopped != nil {
		return tree.Errors{p.stopped}
	}
	if len(p.errors) == 0 {
		return nil
	}
	skip := len(p.base.Path())
	slices.SortFunc(p.errors, func(a, b *tree.Error) int {
		if order := comparePaths(p.base.Data, a.Path[min(skip, len(a.Path)):], b.Path[min(skip, len(b.Path)):]); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(b.Tag, a.Tag), cmp.Compare(a.AppTag, b.AppTag), cmp.Compare(a.Err.Error(), b.Err.Error()))
	})
	var list tree.Errors
	for _, e := range p.errors {
		if len(list) == 0 || !follows(e, list[len(list)-1]) {
			list = append(list, e)
		}
	}
	return list[:min(len(list), p.options.MaxErrors)]
}

// follows reports whether e repeats last, or is about data that may not be there at all.
func follows(e, last *tree.Error) bool {
	if last.Tag == tree.UnknownElement {
		return last.Path.Contains(e.Path)
	}
	return e.Path.Equal(last.Path) && e.AppTag == last.AppTag && e.Err.Error() == last.Err.Error()
}

// comparePaths orders two paths that start at n.
func comparePaths(n tree.Node, a, b schema.Path) int {
	for i := range min(len(a), len(b)) {
		if !a[i].Equal(b[i]) {
			return cmp.Or(cmp.Compare(a[i].Node.Index, b[i].Node.Index), cmp.Compare(position(n, a[i]), position(n, b[i])))
		}
		n = n.At(a[i])
	}
	return cmp.Compare(len(a), len(b))
}

// position counts entries from 1, and gives 0 for a whole list.
func position(parent tree.Node, step schema.Step) int {
	list := parent.Child(step.Node)
	if len(step.Keys) == 0 {
		return step.Position
	} else if !list.Exists() {
		list = xpath.Default(step.Node)
	}
	return list.IndexOf(step.Keys...) + 1
}

// oneLine undoes the layout that an expression has in its module.
func oneLine(e *schema.Expr) string { return strings.Join(strings.Fields(e.Text), " ") }

func describe(n *xpath.Node) string {
	s := n.Schema
	switch value := n.Data.Value(); {
	case !value.IsZero():
		return fmt.Sprintf("the value %.80q of %s %s", value.String(), s.Kind, s.Name)
	case s.Kind == schema.List:
		return "this entry of list " + s.Name
	case s.Kind == schema.Input || s.Kind == schema.Output:
		return fmt.Sprintf("the %s of %s", s.Kind, s.Parent.Name)
	}
	return fmt.Sprintf("%s %s", s.Kind, s.Name)
}

func forbidden(path schema.Path, when *schema.Expr) *tree.Error {
	s := path.Last().Node
	return tree.Errorf(tree.UnknownElement, path, `%s %s is allowed only when "%s", which is false`, s.Kind, s.Name, oneLine(when))
}

func missing(parent *xpath.Node, s *schema.Node) *tree.Error {
	if s.Kind != schema.Choice {
		return tree.Errorf(tree.MissingElement, append(parent.Path(), schema.Step{Node: s}), "the mandatory %s %s is missing", s.Kind, s.Name)
	}
	cases := make([]string, len(s.Body))
	for i, each := range s.Body {
		cases[i] = each.Name
	}
	return tree.Errorf(tree.DataMissing, parent.Path(), "the mandatory choice %s needs data for one of its cases: %s",
		s.Name, strings.Join(cases, ", ")).WithAppTag(tree.MissingChoice)
}

func miscounted(parent *xpath.Node, s *schema.Node, count int) *tree.Error {
	path := append(parent.Path(), schema.Step{Node: s})
	if count < s.MinElements {
		return tree.Errorf(tree.OperationFailed, path, "%s %s has too few entries: min-elements is %d",
			s.Kind, s.Name, s.MinElements).WithAppTag(tree.TooFewElements)
	}
	return tree.Errorf(tree.OperationFailed, path, "%s %s has too many entries: max-elements is %d",
		s.Kind, s.Name, s.MaxElements).WithAppTag(tree.TooManyElements)
}

func mustViolation(n *xpath.Node, must *schema.Must) *tree.Error {
	message := must.Message
	if message == "" {
		message = fmt.Sprintf(`%s breaks the rule must "%s"`, describe(n), oneLine(must.Expr))
	}
	return tree.Errorf(tree.OperationFailed, n.Path(), "%s", message).WithAppTag(cmp.Or(must.AppTag, tree.MustViolation))
}

func dangling(n *xpath.Node, t *schema.Type) *tree.Error {
	reason := "names a node that does not exist"
	if t.Kind == schema.Leafref {
		reason = fmt.Sprintf(`matches no instance of "%s"`, oneLine(t.Path))
	}
	return tree.Errorf(tree.DataMissing, n.Path(), "%s %s", describe(n), reason).WithAppTag(tree.InstanceRequired)
}

func notUnique(entry schema.Path, unique *schema.Unique) *tree.Error {
	list := entry.Last().Node
	e := tree.Errorf(tree.OperationFailed, entry, "this entry of list %s has the same values as another, which unique %q forbids",
		list.Name, strings.Join(strings.Fields(unique.Text), " ")).WithAppTag(tree.DataNotUnique)
	for _, leaf := range unique.Leaves {
		path := entry
		for _, s := range wayDown(list, leaf) {
			path = path.Append(schema.Step{Node: s})
		}
		e.Related = append(e.Related, path)
	}
	return e
}
