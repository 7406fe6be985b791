"""What a user does around a study."""

from optplace._studies.shared.watch import watching


def ctrl_c_at(step):
    """Press Ctrl-C when a study that runs inside has done so many steps of a task."""

    def press(task, done, most):
        if done == step:
            raise KeyboardInterrupt

    return watching(press)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}
