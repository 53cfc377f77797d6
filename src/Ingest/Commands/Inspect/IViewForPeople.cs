using Ingest.Parsers.Inspecting;

namespace Ingest.Commands.Inspect;

/// <summary>A view that is read by people. It shows the fields of damaged records too, among the good ones.</summary>
internal interface IViewForPeople : ITreeView
{
    /// <summary>Writes what it holds back, so that a message on standard error comes after it.</summary>
    void Flush();
}
