using System.Runtime.CompilerServices;

namespace Ingest.Parsers.Interpreting;

/// <summary>What can go wrong while a tree is written out or shown, although it was read without fault.</summary>
internal static class TreeErrors
{
    public static DataException InvalidText(Place? place, TextValue text) =>
        Fail(place, RejectKind.Conversion, Wording.InvalidText(text));

    /// <summary>Fails a walk that instances lead through the same nodes over and over.</summary>
    /// <param name="repeatedNodes">How many nodes it has met in another place than the one that read them.</param>
    public static void RequireEnd(Place? place, long repeatedNodes, Limits limits)
    {
        if (repeatedNodes > limits.MaxElements || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Fail(place, RejectKind.Limit, "its instances refer to each other too many times to write out");
        }
    }

    private static DataException Fail(Place? place, RejectKind kind, string cause) =>
        place is { } at
            ? Interpreter.FailAt(at, kind, cause)
            : new DataException(kind, cause, path: null, offset: 0, byteCount: 0);
}
