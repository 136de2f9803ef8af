package main

import (
	"fmt"

	"github.com/yanggate/yanggate/internal/apipath"
)

func (s *suite) fetch(m *model) error {
	first := m.entry(0)
	leaf, err := apipath.Parse(m.compiled, nil, first.path+first.leafPath)
	if err != nil {
		return err
	}
	callFor := fetchLeaf(leaf.Last().Node.SID)
	if err := s.eachSize(func(size int) error { return s.fetchAt(m, size, callFor, longVisit) }); err != nil {
		return err
	}
	return s.fetchAt(m, s.largest(), callFor, shortVisit)
}

func (s *suite) fetchAt(m *model, size int, callFor func(entry) call, visit uint32) error {
	calls := script(m, size, callFor)
	work, roles := "FETCH", []string{"go-coap"}
	if visit == shortVisit {
		work = fmt.Sprintf("FETCH, new peers every %d", visit)
	} else if size == s.largest() {
		roles = append(roles, "udp")
	}
	gateway, err := s.startGateway(m, size)
	if err != nil {
		return err
	}
	defer gateway.stop()
	sides := []side{newLoad(gateway, calls, clients, coapClients(visit)).side(s.turnAt(size))}
	for _, role := range roles {
		reference, err := s.startReference(role, calls[0].want)
		if err != nil {
			return err
		}
		defer reference.stop()
		sides = append(sides, newLoad(reference, withFixedReply(calls), clients, coapClients(visit)).side(s.turnAt(size)))
	}
	got, err := s.warmedUp(sides...)
	if err != nil {
		return err
	}
	if s.compare(work+", beside go-coap", size, rate(), got[0], got[1], target{atLeast: 2}); len(roles) == 1 {
		return nil
	}
	s.compare("FETCH, beside go-coap", size, cpuTime(), got[0], got[1], target{})
	s.compare("FETCH, beside raw UDP", size, rate(), got[0], got[2], target{})
	return s.saveProfile(m.name+"-FETCH", gateway, sides[0])
}
