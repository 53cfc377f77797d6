namespace Ingest.Formats.Inputs.Recognising;

/// <summary>What is known about content before <see cref="Recogniser"/> looks at it.</summary>
internal readonly record struct ExpectedContent
{
    /// <summary>The signs of the layout that will read it, if any.</summary>
    public LayoutSigns? Layout { get; init; }

    /// <summary>More may be written, so a start that is too short to tell is held back.</summary>
    public bool IsGrowing { get; init; }

    /// <summary>The user has turned unpacking off, so archives are not refused.</summary>
    public bool MayBeArchive { get; init; }

    /// <summary>The user has named a text form, so hex, base64 and plain text are not refused.</summary>
    public bool MayBeAnyText { get; init; }
}
