"""numba's compiler, without the work that kernels do not need.

By itself, numba optimises each function together with all that it calls, and makes machine code of that. A kernel five
calls deep is thus compiled five times. Here that is done once, for the entry that Python calls.
"""

import gc
from functools import cache
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NativeLowering

from ._indexing import PlainLowering

_NEEDLESS_PASSES = {
    "inline_closure_likes",
    "inline_inlinables",
    "inline_overloads",
    "make_function_op_code_to_jit_function",
    "nopython_rewrites",
    "with_lifting",
}
"""They serve closures, array expressions, `with` and numba's own inlining, none of which a kernel has."""


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """It is optimised in one pass. numba's two earlier ones prepare the removal of reference counts."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()  # noqa: SLF001
        passes.run(self._final_module, builder)


class _Unfinished(_Library):
    """Code that is only ever linked into an entry's."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Typing:
    """numba's typing context, but it works out only once what `int64 + int64` and the like give."""

    def __init__(self, context: Any) -> None:
        self._context, self._signatures = context, dict[Any, Any]()
        self.resolve_setitem = cache(context.resolve_setitem)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, types.Function):
            return self._context.resolve_function_type(function, arguments, keywords)
        if (key := (function, *arguments)) not in self._signatures:
            self._signatures[key] = self._context.resolve_function_type(function, arguments, keywords)
        return self._signatures[key]


_typing_for = cache(_Typing)


class EntryCompiler(Compiler):  # type: ignore[misc]
    library = _Library

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (PlainLowering if step is NativeLowering else step, purpose)
            for step, purpose in pipeline.passes
            if step.name() not in _NEEDLESS_PASSES
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.typingctx = _typing_for(self.state.typingctx)
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting = gc.isenabled()
        gc.disable()  # compiling makes millions of objects, and keeps most of them
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class _KernelCompiler(EntryCompiler):
    library = _Unfinished

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)
        key = object().__dir__  # numba knows code by the built-in function that runs it; any one of its own will do
        compiled.target_context.insert_user_function(key, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=key)


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """A function that only kernels can call."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        options = options | {"nopython": True, "no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_KernelCompiler)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """numba would compile it once more for each constant that it is called with."""
        return super().get_call_template([types.unliteral(one) for one in arguments], keywords)
