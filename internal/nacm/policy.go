package nacm

import (
	"slices"
	"strings"
	"sync"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Policy is the compiled content of /ietf-netconf-acm:nacm.
type Policy struct {
	engine *Engine

	enabled        bool
	externalGroups bool
	byDefault      Access
	groupsOf       map[string][]string
	lists          []ruleList

	users sync.Map // name and groups to *Rules; only authenticated users get here
}

type ruleList struct {
	groups []string
	rules  []rule
}

type ruleKind uint8

const (
	anyRequest ruleKind = iota
	rpcRule
	notificationRule
	dataRule
)

type rule struct {
	kind   ruleKind
	module string // "*" for all
	name   string // of the RPC or notification; "*" for all
	path   []pathStep
	access Access
	permit bool
}

// DefaultPolicy returns the policy of an empty configuration.
func (e *Engine) DefaultPolicy() *Policy {
	return &Policy{engine: e, enabled: true, externalGroups: true, byDefault: Read | Exec}
}

// Compile returns the policy in the root config: previous, the one in before, if
// that is still it. A rule whose path does not fit the model is refused, since it
// would silently never apply.
func (e *Engine) Compile(config, before tree.Node, previous *Policy) (*Policy, error) {
	source := config.Child(e.top)
	if source.Equal(before.Child(e.top)) {
		return previous, nil
	}
	p := &Policy{
		engine: e, groupsOf: map[string][]string{},
		enabled:        text(source, "enable-nacm", "true") == "true",
		externalGroups: text(source, "enable-external-groups", "true") == "true",
	}
	if text(source, "read-default", "permit") == "permit" {
		p.byDefault |= Read
	}
	if text(source, "write-default", "deny") == "permit" {
		p.byDefault |= write
	}
	if text(source, "exec-default", "permit") == "permit" {
		p.byDefault |= Exec
	}
	for group := range child(child(source, "groups"), "group").Entries() {
		for _, user := range texts(group, "user-name") {
			p.groupsOf[user] = append(p.groupsOf[user], text(group, "name", ""))
		}
	}
	for entry := range child(source, "rule-list").Entries() {
		list := ruleList{groups: texts(entry, "group")}
		for definition := range child(entry, "rule").Entries() {
			r, err := e.compileRule(definition)
			if err != nil {
				path := schema.Path{source.Step(), entry.Step(), definition.Step(), child(definition, "path").Step()}
				return nil, &tree.Error{Tag: tree.InvalidValue, Path: path, Err: err}
			}
			list.rules = append(list.rules, r)
		}
		p.lists = append(p.lists, list)
	}
	return p, nil
}

func (e *Engine) compileRule(definition tree.Node) (r rule, err error) {
	r = rule{module: text(definition, "module-name", "*"), permit: text(definition, "action", "") == "permit"}
	for word := range strings.FieldsSeq(text(definition, "access-operations", "*")) {
		r.access |= map[string]Access{"*": everyKind, "create": Create, "read": Read, "update": Update, "delete": Delete, "exec": Exec}[word]
	}
	switch {
	case child(definition, "rpc-name").Exists():
		r.kind, r.name = rpcRule, text(definition, "rpc-name", "")
	case child(definition, "notification-name").Exists():
		r.kind, r.name = notificationRule, text(definition, "notification-name", "")
	case child(definition, "path").Exists():
		r.kind = dataRule
		r.path, err = parsePath(e.model, text(definition, "path", ""))
	}
	return r, err
}

// For returns the rules of a user, whom authentication put in the external groups.
func (p *Policy) For(user string, external []string) *Rules {
	if !p.enabled {
		return nil
	}
	key, groups := user, p.groupsOf[user]
	if p.externalGroups && len(external) > 0 {
		key, groups = user+"\x00"+strings.Join(external, "\x00"), slices.Concat(groups, external)
	}
	if cached, ok := p.users.Load(key); ok {
		return cached.(*Rules)
	}
	rules := &Rules{engine: p.engine, byDefault: p.byDefault}
	for _, list := range p.lists {
		// A user in no group matches no list, not even "*" (RFC 8341, Section 3.4.5, step 4).
		if slices.ContainsFunc(groups, func(group string) bool {
			return slices.Contains(list.groups, group) || slices.Contains(list.groups, "*")
		}) {
			for _, r := range list.rules {
				if path, possible := bindUser(r.path, user); possible {
					r.path = path
					rules.list = append(rules.list, r)
				}
			}
		}
	}
	p.users.Store(key, rules)
	return rules
}

func child(node tree.Node, name string) tree.Node {
	if !node.Exists() || node.Schema().Child(name) == nil {
		return tree.Node{}
	}
	return node.Child(node.Schema().Child(name))
}

func text(node tree.Node, leaf, otherwise string) string {
	if value := child(node, leaf).Value(); !value.IsZero() {
		return value.String()
	}
	return otherwise
}

func texts(node tree.Node, leafList string) []string {
	var values []string
	for entry := range child(node, leafList).Entries() {
		values = append(values, entry.Value().String())
	}
	return values
}
