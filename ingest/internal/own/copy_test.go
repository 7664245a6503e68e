package own

import (
	"testing"

	"runlog/store"
)

func TestACopyKeepsEveryByte(t *testing.T) {
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	for _, content := range []string{"", "café\n", "caf\xe9 é\n", string(every)} {
		message, err := Copy(&store.Copy{Path: "/etc/motd", Content: content})
		if err != nil {
			t.Fatal(err)
		}
		if got, err := ReadCopy(message); err != nil || got.Content != content {
			t.Errorf("%q came back as %+v, %v", content, got, err)
		}
	}
	if got, err := ReadCopy([]byte(`{"path":"/etc/motd","latin1":"€"}`)); err == nil {
		t.Errorf("a character that is no byte was read as %q", got.Content)
	}
}
