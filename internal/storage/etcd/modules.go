package etcd

import (
	"context"
	"fmt"
	"slices"
	"strings"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/yanggate/yanggate/schema"
)

// moduleList names the user's modules with their revisions and disabled features.
// Built-in modules are left out, so that replicas can change release one by one.
func moduleList(model *schema.Model) []string {
	var list []string
	for _, module := range model.Modules {
		if module.Builtin {
			continue
		}
		name := module.Name + "@" + module.Revision
		if !module.Implemented {
			name += "(imported)"
		}
		for _, feature := range module.Features {
			if !feature.Enabled && module.Implemented {
				name += "(no " + feature.Name + ")"
			}
		}
		list = append(list, name)
	}
	return list
}

func (s *Storage) checkModules(now moment) error {
	if now.headAt == 0 {
		return nil
	}
	return s.compareModules("the configuration below "+s.prefix, now.Modules)
}

func (s *Storage) compareModules(owner string, theirs []string) error {
	if slices.Equal(theirs, s.modules) {
		return nil
	}
	only := func(these, those []string) []string {
		return slices.DeleteFunc(slices.Clone(these), func(name string) bool { return slices.Contains(those, name) })
	}
	return fmt.Errorf("%s has other modules: only it has %v, and only this gateway has %v", owner, only(theirs, s.modules), only(s.modules, theirs))
}

// join checks the modules. While nothing is stored, running replicas announce
// theirs under a lease, so that a wrong one is refused before the first write.
func (s *Storage) join(ctx context.Context) error {
	now, err := s.readHead(ctx)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", s.prefix+headKey, err)
	}
	if now.headAt != 0 {
		return s.checkModules(now)
	}
	if s.membership, err = s.grant(ctx, 10); err != nil {
		return err
	}
	own := fmt.Sprintf("%s%s%x", s.prefix, memberKeys, s.membership)
	reply, err := s.txn(ctx, nil, []clientv3.Op{
		clientv3.OpPut(own, strings.Join(s.modules, "\n"), clientv3.WithLease(s.membership)),
		clientv3.OpGet(s.prefix+memberKeys, clientv3.WithPrefix()),
	})
	if err != nil {
		return err
	}
	for _, kv := range reply.Responses[1].GetResponseRange().Kvs {
		theirs := strings.FieldsFunc(string(kv.Value), func(r rune) bool { return r == '\n' })
		if err := s.compareModules("a running replica", theirs); err != nil {
			return err
		}
	}
	renewals, err := s.client.KeepAlive(s.life, s.membership)
	if err == nil {
		s.background.Go(func() {
			for range renewals { // the client needs them drained
			}
		})
	}
	return err
}
