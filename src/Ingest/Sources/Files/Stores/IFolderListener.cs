namespace Ingest.Sources.Files.Stores;

/// <summary>Hears of changes in a folder, on any thread. Events may be lost, so they only hasten a scan.</summary>
internal interface IFolderListener
{
    /// <param name="wasRenamedIn">It had a temporary name until now, which is how writers say it is complete.</param>
    void OnFileChanged(string path, bool wasRenamedIn);

    /// <summary>Something has changed that only a scan can find.</summary>
    void OnScanNeeded();
}
