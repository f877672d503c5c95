; The per-user installer. build_windows.py fills ${WORK} and defines the other names in capitals.
; Exit status: 0 installed, 2 refused, 3 installed but the self-test failed.

Target amd64-unicode
SetCompressor /SOLID ${COMPRESSOR}
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define APPS_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\fatlab"
!define STUDY_KEY "Software\Classes\fatlab.study"
!define MENU "$SMPROGRAMS\fatlab"
!define ICON "$INSTDIR\runtime\fatlab.ico"
!define WINDOW "$INSTDIR\runtime\pythonw.exe"

Name "fatlab ${VERSION}"
BrandingText "fatlab ${VERSION}"
OutFile "${WORK}/packed.exe"
InstallDir "$LOCALAPPDATA\Programs\fatlab"
InstallDirRegKey HKCU "${APPS_KEY}" InstallLocation

!define MUI_ICON "${WORK}/fatlab/runtime/fatlab.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_DIRECTORYPAGE_TEXT_TOP "fatlab is installed for you alone. It needs no administrator \
  and no network. It is free software under the MIT licence."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION OpenWindow
!define MUI_UNCONFIRMPAGE_TEXT_TOP "fatlab will be removed from this folder. Your studies, cards \
  and settings stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Stop STATUS TEXT
  MessageBox MB_OK|MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel ${STATUS}
  Abort "${TEXT}"
!macroend

; A program's file cannot be opened for writing while it runs.
!macro RequireClosed PROGRAM
  ${DoWhile} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $1 "${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $1
      ${Break}
    ${EndIf}
    MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "fatlab is running, or its folder is read-only. \
      Close it, then press Retry." /SD IDCANCEL IDRETRY +3
    SetErrorLevel 2
    Abort
  ${Loop}
!macroend

!macro RequireAllClosed FOLDER
  !insertmacro RequireClosed "${FOLDER}\runtime\python.exe"
  !insertmacro RequireClosed "${FOLDER}\runtime\pythonw.exe"
!macroend

!macro RefreshFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${AtLeastBuild} 17763
    !insertmacro Stop 2 "fatlab needs Windows 10, version 1809, or newer."
  ${EndIf}
FunctionEnd

Function OpenWindow
  Exec '"${WINDOW}" -m fatlab'
FunctionEnd

; Takes a folder in $0. Two versions' libraries must never mix.
Function RemoveOlder
  ${If} ${FileExists} "$0\runtime\fatlab.ico"
  ${AndIf} ${FileExists} "$0\uninstall.exe"
    !insertmacro RequireAllClosed $0
    DetailPrint "Removing the copy in $0"
    ExecWait '"$0\uninstall.exe" /S _?=$0'
    Delete "$0\uninstall.exe"
    RMDir $0
  ${EndIf}
FunctionEnd

Section
  StrLen $0 $INSTDIR
  ${If} $0 > ${LONGEST_FOLDER}
    !insertmacro Stop 2 "Choose a folder whose path has at most ${LONGEST_FOLDER} characters."
  ${EndIf}
  ClearErrors
  CreateDirectory $INSTDIR
  GetTempFileName $0 $INSTDIR
  ${If} ${Errors}
    !insertmacro Stop 2 "You may not write to $INSTDIR. Choose a folder of your own."
  ${EndIf}
  Delete $0
  ReadRegStr $0 HKCU "${APPS_KEY}" InstallLocation
  ${If} $0 != ""
    Call RemoveOlder
  ${EndIf}
  StrCpy $0 $INSTDIR
  Call RemoveOlder

  SetOutPath $INSTDIR
  WriteUninstaller "$INSTDIR\uninstall.exe"
  DetailPrint "Copying files"
  SetDetailsPrint none
  File /r "${WORK}/fatlab/*"
  SetDetailsPrint both

  WriteRegStr HKCU "${APPS_KEY}" DisplayName "fatlab"
  WriteRegStr HKCU "${APPS_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${APPS_KEY}" DisplayIcon "${ICON}"
  WriteRegStr HKCU "${APPS_KEY}" Publisher "The fatlab authors"
  WriteRegStr HKCU "${APPS_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${APPS_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${APPS_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${APPS_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${APPS_KEY}" NoModify 1
  WriteRegDWORD HKCU "${APPS_KEY}" NoRepair 1

  WriteRegStr HKCU "Software\Classes\.fatlab" "" "fatlab.study"
  WriteRegStr HKCU "${STUDY_KEY}" "" "fatlab study"
  WriteRegStr HKCU "${STUDY_KEY}\DefaultIcon" "" "${ICON}"
  WriteRegStr HKCU "${STUDY_KEY}\shell\open" FriendlyAppName "fatlab"
  WriteRegStr HKCU "${STUDY_KEY}\shell\open\command" "" '"${WINDOW}" -m fatlab gui "%1"'
  !insertmacro RefreshFileTypes

  ; Shortcuts start in the output folder.
  SetOutPath $DOCUMENTS
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\fatlab.lnk" "${WINDOW}" "-m fatlab" "${ICON}"
  CreateShortcut "${MENU}\fatlab command line.lnk" "$SYSDIR\cmd.exe" \
    '/k set "PATH=$INSTDIR;%PATH%" && fatlab --help'
  CreateShortcut "${MENU}\fatlab self-test.lnk" "$SYSDIR\cmd.exe" \
    '/k ""$INSTDIR\fatlab.exe" selftest"'

  DetailPrint "Testing fatlab, and compiling it for this processor. This takes a minute or two."
  nsExec::ExecToLog '"$INSTDIR\runtime\python.exe" "$INSTDIR\runtime\warm_up.py"'
  Pop $0
  ${If} $0 != 0
    SetDetailsView show
    !insertmacro Stop 3 "fatlab is installed, but it failed its self-test. Do not rely on it."
  ${EndIf}
SectionEnd

Section Uninstall
  !insertmacro RequireAllClosed $INSTDIR
  SetDetailsPrint none
  !include "${WORK}/delete.nsh"
  Delete "$INSTDIR\uninstall.exe"
  RMDir $INSTDIR
  RMDir /r "$LOCALAPPDATA\fatlab\Cache\kernels"
  RMDir "$LOCALAPPDATA\fatlab\Cache"
  Delete "$LOCALAPPDATA\fatlab\Logs\last-run.log"
  RMDir "$LOCALAPPDATA\fatlab\Logs"
  RMDir "$LOCALAPPDATA\fatlab"
  SetDetailsPrint both

  Delete "${MENU}\fatlab*.lnk"
  RMDir "${MENU}"
  ReadRegStr $0 HKCU "Software\Classes\.fatlab" ""
  ${If} $0 == "fatlab.study"
    DeleteRegKey HKCU "Software\Classes\.fatlab"
  ${EndIf}
  DeleteRegKey HKCU "${STUDY_KEY}"
  DeleteRegKey HKCU "${APPS_KEY}"
  !insertmacro RefreshFileTypes
SectionEnd
