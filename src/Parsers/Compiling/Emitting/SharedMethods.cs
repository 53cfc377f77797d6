using System.Collections.Concurrent;
using System.Reflection.Emit;

namespace Ingest.Parsers.Compiling.Emitting;

/// <summary>
/// Lets methods with the same IL share their machine code, as the JIT is most of the time that compiling takes. Large
/// layouts have many cases that differ only in their names, such as one for each cell of a battery.
/// </summary>
internal sealed class SharedMethods
{
    private readonly ConcurrentDictionary<string, DynamicMethod> _byTranscript = new();

    /// <returns>The first method that had these instructions.</returns>
    public DynamicMethod Share(DynamicMethod method, Instructions instructions) =>
        _byTranscript.GetOrAdd(instructions.Transcript, method);
}
