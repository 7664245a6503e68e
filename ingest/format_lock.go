package ingest

import (
	"runlog/ingest/internal/chef"
	"runlog/store"
)

func init() { formats = append(formats, format{name: "a Policyfile lock", read: readLock}) }

// readLock gives a lock no time: it holds for every run of its revision.
func readLock(in input) (*store.Message, error) {
	if in.Fault != "" || in.Prefix != "" || in.messageType != "" {
		return nil, nil
	}
	lock, err := chef.ReadLock(in.Data, in.budget)
	if lock == nil {
		return nil, err
	}
	return &store.Message{Kind: "policy_lock", Sender: lock.Name, Subject: lock.Revision, Records: []store.Record{lock}}, nil
}
