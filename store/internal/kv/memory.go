package kv

// DB is a place for values: a File or a Memory.
type DB interface {
	View(func(*Tx) error) error
	// Update commits if fn succeeds and has stored something.
	Update(fn func(*Tx) error) error
}

// Memory keeps values for the life of the process. It cannot roll back, so it
// is of no use after a failed Update.
type Memory struct {
	values map[address][]byte
	serial uint64
}

// NewMemory returns a Memory with what initial stores in it.
func NewMemory(initial func(*Tx)) *Memory {
	m := &Memory{values: map[address][]byte{}, serial: 1}
	initial(&Tx{memory: m.values})
	return m
}

// View runs fn.
func (m *Memory) View(fn func(*Tx) error) error {
	return catch(func() error { return fn(&Tx{Serial: m.serial, memory: m.values}) })
}

// Update runs fn.
func (m *Memory) Update(fn func(*Tx) error) error {
	tx := &Tx{Serial: m.serial, memory: m.values}
	err := catch(func() error { return fn(tx) })
	if tx.wrote {
		m.serial++
	}
	return err
}
