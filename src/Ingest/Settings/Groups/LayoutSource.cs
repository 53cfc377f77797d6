using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Linking;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping.Warnings;

namespace Ingest.Settings.Groups;

/// <summary>Reads the layouts that some settings name, and links those of the payloads into the outer one.</summary>
internal sealed class LayoutSource(SettingValues settings)
{
    private readonly IReadOnlyList<string> _importPaths = settings.Get(LayoutSettings.ImportPath);

    /// <inheritdoc cref="LayoutSettings.Load"/>
    public Layout Load(string name, bool skipsUnoffered)
    {
        var outer = WithIdleKeys(LayoutLoader.Load(name, _importPaths), settings.Get(LayoutSettings.Type));
        if (settings.Get(LayoutSettings.Payload) is not [_, ..] texts)
        {
            return outer;
        }

        var layouts = new Dictionary<string, Layout>();
        var requests = texts.Distinct().Select(text => ReadRequest(text, layouts)).ToList();
        if (skipsUnoffered)
        {
            requests = requests.FindAll(new PayloadOffers(outer).Has);
        }

        return PayloadLinker.Link(outer, requests, LimitSettings.ToLimits(settings).Names);
    }

    private static Layout WithIdleKeys(Layout layout, string? bareType = null) =>
        layout with
        {
            Warnings = [.. layout.Warnings, .. IdleKeys.Find(layout, bareType)],
        };

    /// <param name="layouts">Those that have been read, by name.</param>
    private PayloadRequest ReadRequest(string text, Dictionary<string, Layout> layouts)
    {
        var written = $"{LayoutSettings.Payload.Flag} {text}";
        var (selector, name) = PayloadText.Parse(text);
        if (!layouts.TryGetValue(name, out var inner))
        {
            inner = LoadInner(name, written);
            layouts[name] = inner;
        }

        var given = settings.Get(LayoutSettings.Param);
        var own = given.Where(entry => inner.Root.Parameters.Any(parameter => parameter.Name == entry.Key));
        return new PayloadRequest(written, selector, inner) { Parameters = own.ToDictionary() };
    }

    private Layout LoadInner(string name, string written)
    {
        try
        {
            return LayoutLoader.TryImportPayload(name) ?? WithIdleKeys(LayoutLoader.Load(name, _importPaths));
        }
        catch (UsageException mistake)
        {
            throw new UsageException($"{written}: {mistake.Message}");
        }
    }
}
