namespace Ingest.Settings;

internal enum DedupeRule
{
    Content,
    NameAndContent,
}

/// <summary>What <c>load</c> and a watched folder have in common.</summary>
internal static class FileSettings
{
    public static readonly SettingGroup Group = new("Files");

    public static readonly Setting<DedupeRule> Dedupe = Group.Choice("dedupe", DedupeRule.Content, "What makes a file the same as one that is loaded.");
}
