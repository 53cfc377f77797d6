using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Layers;

/// <summary>One step from stored bytes to content: a file, a pipe, or the unpacking of the layer below.</summary>
internal interface IInputLayer : IInputBytes, IDisposable
{
    /// <summary>Why the content ends early. It is null until a read has reached that point.</summary>
    InputProblem? Problem { get; }
}
