package launch

import "os/exec"

// Family is some children. On Windows it does not reach what they start in turn.
type Family struct{}

// NewFamily returns one without children.
func NewFamily() *Family { return &Family{} }

// Spawn is the function Spawn for a member of the family. Its environment gains any variables that the command has.
func (*Family) Spawn(command *exec.Cmd) error {
	command.Env = append(command.Env, environment()...)
	command.SysProcAttr = Attributes()
	return spawn(command, scheduling{})
}

// End does nothing, since whoever starts a child also kills it.
func (*Family) End() {}
