"""The figures of each kind of result: `charts(result)`, in the module named like its own."""
