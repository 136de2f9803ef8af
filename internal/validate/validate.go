// Package validate enforces the constraints of RFC 7950, Section 8 on trees whose
// values and shape are already right.
//
// A rule is one constraint of the model, and its holder is an instance at which
// it is checked. A commit compares the old tree with the new one and checks the
// holders that are new or that depend on something that changed.
package validate

import (
	"cmp"
	"sync"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const defaultMaxErrors = 100

// evaluationsPerPass times the limit of one evaluation bounds all of them together.
const evaluationsPerPass = 50

// Options bound the cost of validation. The zero value gives the defaults.
type Options struct {
	// MaxErrors is the most errors that one call reports; by default 100.
	MaxErrors int
	// MaxXPathWork is the most steps that one XPath evaluation may take; by default
	// [xpath.DefaultMaxWork]. Those of one tree may take 50 times as many together.
	MaxXPathWork int
}

// Validator checks data against one model. Goroutines may share it.
type Validator struct {
	model    *schema.Model
	options  Options
	engine   *xpath.Engine
	config   *program
	messages sync.Map // from an input, output or notification to its *program
	fillers  func() map[*schema.Node]*filler
}

// New compiles the constraints on model's configuration.
func New(model *schema.Model, options Options) (*Validator, error) {
	options.MaxErrors = cmp.Or(max(options.MaxErrors, 0), defaultMaxErrors)
	options.MaxXPathWork = cmp.Or(max(options.MaxXPathWork, 0), xpath.DefaultMaxWork)
	v := &Validator{model: model, options: options, engine: xpath.New(model, options.MaxXPathWork)}
	v.fillers = sync.OnceValue(func() map[*schema.Node]*filler { return newFillers(model.Root) })
	var err error
	if v.config, err = compile(v.engine, model.Root); err != nil {
		return nil, err
	}
	return v, nil
}

// XPath returns the engine, for users' queries under the same limit.
func (v *Validator) XPath() *xpath.Engine { return v.engine }

// State is a valid configuration with the indexes that the next commit needs. It
// never changes, so it may be dropped, or be the base of several commits.
type State struct {
	root  tree.Node
	index index
	work  int // nodes visited and XPath steps taken to reach this state
}

// Root returns the configuration.
func (s *State) Root() tree.Node { return s.root }

// Commit checks next, a root that holds only configuration, at the cost of its
// difference from prev, which is nil or comes from v. Nodes that prev holds and
// whose when has become false are removed (RFC 7950, Section 8.2), and values in
// unions get the member that takes them. A refusal is a [tree.Errors], in
// document order.
func (v *Validator) Commit(prev *State, next tree.Node) (*State, error) {
	for work := 0; ; {
		p := v.newPass(v.config, next)
		if prev == nil {
			p.checkAll()
		} else {
			p.checkChanges(prev)
		}
		work += p.work()
		if p.stopped != nil || len(p.removals)+len(p.retyped) == 0 {
			if err := p.verdict(); err != nil {
				return nil, err
			}
			return &State{root: next, index: p.index, work: work}, nil
		}
		// Errors found so far may be about what now changes, so they count for nothing.
		var err error
		if next, err = p.amend(next); err != nil {
			return nil, tree.AsErrors(err)
		}
	}
}

// amend makes the removals, or else retypes: which targets exist is not known
// before the last removal.
func (p *pass) amend(root tree.Node) (_ tree.Node, err error) {
	for _, path := range p.removals {
		if root, err = root.Delete(path); err != nil {
			return root, err
		}
	}
	for i := 0; i < len(p.retyped) && len(p.removals) == 0 && err == nil; i++ {
		root, err = root.Put(p.retyped[i].path, p.retyped[i].leaf)
	}
	return root, err
}

// Full checks all of a configuration, in which a false when is an error. A
// refusal is a [tree.Errors], in document order.
func (v *Validator) Full(config tree.Node) error { return v.fullPass(config).verdict() }

// Settle is [Validator.Full] of config, which is data less its state. It returns
// data in which values in unions have the member that takes them.
func (v *Validator) Settle(config, data tree.Node) (tree.Node, error) {
	p := v.fullPass(config)
	if err := p.verdict(); err != nil {
		return tree.Node{}, err
	}
	return p.amend(data)
}

func (v *Validator) fullPass(config tree.Node) *pass {
	p := v.newPass(v.config, config)
	p.oneOff = true
	p.checkAll()
	return p
}

// Message checks an input, output or notification, whose expressions also see
// data, and returns it with its defaults. The path ends at the operation or
// notification; the paths of errors go on with the step for input or output. A
// refusal is a [tree.Errors].
func (v *Validator) Message(data tree.Node, path schema.Path, message tree.Node) (tree.Node, error) {
	s := message.Schema()
	if s == nil || len(path) == 0 || s.Index >= 0 || s != path.Last().Node && s.Parent != path.Last().Node {
		return tree.Node{}, tree.Errors{tree.Errorf(tree.InvalidValue, path, "the message is not one of this operation or notification")}
	}
	program, err := v.messageProgram(s)
	if err != nil {
		return tree.Node{}, tree.AsErrors(err)
	}
	p := v.newPass(program, data)
	p.oneOff = true
	view, operation := p.after.view, path.Last().Node
	p.base = view.Graft(path, message)
	if when := view.FalseWhen(p.base.Parent, operation); when != nil {
		p.report(forbidden(path, when))
	} else {
		p.checkAll()
	}
	filled := filling{view, messageDefaults, v.options}.node(p.base, v.fillers()[s])
	if err := p.verdict(); err != nil {
		return tree.Node{}, err
	}
	for _, r := range p.retyped {
		// An entry without keys cannot be edited, and keeps the member first matched.
		if edited, err := filled.Put(r.path[len(p.base.Path()):], r.leaf); err == nil {
			filled = edited
		}
	}
	return filled, nil
}

func (v *Validator) messageProgram(s *schema.Node) (*program, error) {
	if known, ok := v.messages.Load(s); ok {
		return known.(*program), nil
	}
	compiled, err := compile(v.engine, s)
	if err == nil {
		v.messages.Store(s, compiled)
	}
	return compiled, err
}
